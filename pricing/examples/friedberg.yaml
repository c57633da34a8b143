# Source: Preisbedingungen und Preisblatt der Stadtwerke Friedberg (Hessen), gültig ab dem 01.10.2020
format: 1
key: friedberg
name: Nahwärme Friedberg
supplier: Stadtwerke Friedberg (Hessen)
valid_from: 2020-10-01
adjust_on: [10-01]
first_adjustment: 2021-10-01
if_missing: rebasing
rounding: {ratio: 2 down, price: 1}
symbols:
  EG:
    name: Erdgas bei Abgabe an Haushalte
    series: 61241-0004/GP09-352221
    base_year: 2015
    window: -15..-4
    base: 97.1
    base_period: 2019-07..2020-06
    role: fuel
  L:
    name: Tarifliche Stundenverdienste, Energieversorgung
    series: 62221-0002/WZ08-D/Stundenverdienste ohne
    base_year: 2015
    frequency: quarter
    window: -15..-4
    base_period: 2019-Q3..2020-Q2
    role: cost
  M:
    name: Erzeugerpreise für Maschinen
    series: 61241-0004/GP09-28
    base_year: 2015
    window: -15..-4
    base: 105.7
    base_period: 2019-07..2020-06
    role: cost
  WM:
    name: Wärmepreisindex
    series: 61111-0006/CC13-77
    base_year: 2015
    window: -15..-4
    base: 96.8
    base_period: 2019-07..2020-06
    role: market
components:
  AP:
    name: Arbeitspreis
    unit: ct/kWh
    base: 8.9
    formula: AP = AP0 * (0,10 + 0,40 * EG/EG0 + 0,10 * L/L0 + 0,20 * M/M0 + 0,20 * WM/WM0)
  MP:
    name: Messpreis
    unit: EUR/month
    base: 12.00
    lapses_in_interruption: true
    note: Der Messpreis wird auf den Tag genau berechnet.
  Mahnung: {name: Mahnung, unit: EUR, per: je Schreiben, base: 2.00, vat: none}
  Inkasso: {name: Inkassogang, unit: EUR, per: je Gang, base: 49.26, vat: none}
  Sperrung: {name: Unterbrechung der Versorgung, unit: EUR, per: je Sperrung, base: 53.74, vat: none}
  Entsperrung:
    {name: Wiederaufnahme der Versorgung, unit: EUR, per: je Entsperrung, base: 53.74, vat: standard}
changes:
  levy: &section3
    paragraph: § 3 Abs. 2 und 4
    conditions: >-
      Die Kostenänderung war nicht zu vermeiden und, außer beim BEHG, bei Vertragsschluss weder bekannt noch
      sicher abzusehen. Der Gewinn steigt durch die Änderung nicht und entfällt nicht ganz (§ 3 Abs. 3 und 8).
    first_of_month: true
    notice_weeks: 6
    threshold_percent: 5
    pass_on_falls: true
    notice_paragraph: § 3 Abs. 7
    burden_paragraph: § 3 Abs. 7
    threshold_paragraph: § 3 Abs. 5
    fall_paragraph: § 3 Abs. 6
    exclusion_paragraph: § 3 Abs. 8
  costs:
    <<: *section3
    paragraph: § 3 Abs. 1
  clause:
    <<: *section3
    paragraph: § 3 Abs. 9
    conditions: >-
      Ein Index ist entfallen, ein anderer trifft die Kosten deutlich besser, oder Kostenstruktur oder
      Wärmemarkt haben sich wesentlich verschoben.
    same_lag: true
    fall_paragraph: § 3 Abs. 9 mit Abs. 6
notes:
  - >-
    Für L0 steht im Vertrag nur „XXX“. Der Zeitraum ist genannt, also wird L0 aus den vier Quartalen
    berechnet. Solange sie fehlen, gibt es keinen neuen Arbeitspreis.
  - >-
    Rundung: Was § 4 Abs. 4 mit den „Elementen“ meint, ist offen. Der Tarif kürzt die Indexverhältnisse
    auf zwei Stellen. Kürzt man stattdessen die Summanden oder gar nichts, kann der Preis um 0,1 ct/kWh
    abweichen.
  - >-
    Der Messpreis entfällt, wenn die Stadtwerke eine Unterbrechung oder Einschränkung der Versorgung zu
    vertreten haben (§ 1 Abs. 2). Der Tarif lässt ihn für jeden betroffenen Tag ganz entfallen.
  - Das Preisblatt vom 01.10.2020 ist die Basis; die erste Anpassung folgt am 01.10.2021.
  - >-
    Der Vertrag nennt laufende Nummern der Fachserien 16 und 17. Die Codes GP09-352221, GP09-28 und
    WZ08-D (ohne Sonderzahlungen) sind nach den Bezeichnungen zugeordnet; bitte prüfen.
  - >-
    Alle Basiswerte stehen auf 2015 = 100, und diese Reihen werden nicht fortgeführt. § 3 Abs. 10 erlaubt
    die Umbasierung über lange Reihen oder Verkettungsfaktoren. Der letzte Wert gilt nur für Monate, die
    wegen der Umbasierung auf keinem Basisjahr veröffentlicht sind; auf jeden anderen wartet der Tarif.
  - >-
    Mahnung, Inkassogang und Sperrung sind im Preisblatt ohne Umsatzsteuer ausgewiesen. Für die
    Wiederaufnahme gilt hier der Regelsatz, weil sie keine Wärmelieferung ist.
  - >-
    Änderungen außerhalb der Formel: § 3 Abs. 5 nennt die 5 % nur als Beispiel („insbesondere“), und die sechs
    Wochen aus Abs. 7 stehen dort nur für Abgaben. Der Tarif verlangt vorsichtshalber beides bei jeder Art
    von Änderung.
