# Source: Preisbedingungen der Stadtwerke Öhringen GmbH für Wärmekunden ab dem 01.01.2023
format: 1
key: oehringen
name: Fernwärme Öhringen
supplier: Stadtwerke Öhringen GmbH
valid_from: 2023-01-01
adjust_on: [01-01]
rounding: {mean: 2, price: 2}
symbols:
  BM:
    name: Biomethan, eigene Bezugskosten
    series: biomethan
    frequency: year
    window: -12..-1
    anchor: year
    base: 70.50
    unit: €/MWh
    source: Echtkostenindex des Versorgers
    role: fuel
  EG:
    name: Erdgas bei Abgabe an Handel und Gewerbe
    series: 61241-0004/GP19-352222
    base_year: 2021
    window: -6..-4
    base: 89.62
    base_period: 2017-10..2018-09
    role: fuel
  L:
    name: Tarifliche Monatsverdienste ohne Sonderzahlungen, Energieversorgung
    series: 62231-0001/WZ08-D/Monatsverdienste ohne
    base_year: 2020
    window: -15..-4
    anchor: year
    base: 94.23
    base_period: 2017-10..2018-09
    role: cost
  Inv:
    name: Erzeugerpreise für Investitionsgüter
    series: 61241-0004/GP-X002
    base_year: 2015
    window: -15..-4
    anchor: year
    base: 102.70
    base_period: 2017-10..2018-09
    role: cost
  nBEHG: {name: Nationaler CO₂-Preis, series: behg, window: at_date, base: 30}
  GSU: {series: gas_storage_levy, window: at_date}
  BU: {series: balancing_rlm, window: at_date}
  GA: {name: Gasanteil an der Wärme, value: 0.4, example: true}
components:
  AP:
    name: Arbeitspreis
    unit: EUR/MWh
    base: 69.30
    formula: AP0 × (0,4 BM/BM0 + 0,4 EG/EG0 + 0,2 L/L0)
    adjust_on: [01-01, 04-01, 07-01, 10-01]
    symbols:
      L: {base: 101.32, base_period: 2020-10..2021-09}
  LP:
    name: Leistungspreis
    unit: EUR/kW/a
    base: 41.30
    formula: LP0 × (0,50 Inv/Inv0 + 0,50 L/L0)
  MP:
    name: Messpreis
    unit: EUR/a
    per: je Zähler
    base: 65.00
    formula: MP0 × (0,50 Inv/Inv0 + 0,50 L/L0)
  EP:
    name: Emissionspreis
    unit: EUR/MWh
    base: 5.69
    formula: EP0 × (nBEHG/nBEHG0)
  GU:
    name: Gasumlagen
    unit: EUR/MWh
    formula: GA × (GSU + BU)
    adjust_on: change
changes:
  costs: &section3
    paragraph: § 3 Abs. 2
    conditions: >-
      Die Gesamtgestehungskosten ändern sich mehr als unerheblich, auch nach Verrechnung mit anderen
      Kostenarten. Das war nicht zu vermeiden und bei Vertragsschluss nicht sicher abzusehen. Der Gewinn
      steigt durch die Änderung nicht und entfällt nicht ganz (§ 3 Abs. 4 und 8).
    first_of_month: true
    notice_weeks: 4
    pass_on_falls: true
    same_lag: true
    notice_paragraph: § 3 Abs. 6
    fall_paragraph: § 3 Abs. 5 und 7
    exclusion_paragraph: § 3 Abs. 8
  levy:
    <<: *section3
    paragraph: § 3 Abs. 3
    short_notice_months: 3
    burden_paragraph: § 3 Abs. 7
  clause:
    <<: *section3
    paragraph: § 3 Abs. 9
    conditions: >-
      Ein Index ist entfallen, ein anderer trifft die Kosten deutlich besser, Kostenstruktur oder Wärmemarkt
      haben sich wesentlich verschoben, oder das BEHG kennt keinen Festpreis mehr.
    notice_paragraph: § 3 Abs. 9 mit Abs. 6
notes:
  - >-
    Gewichte im Arbeitspreis: § 4 Abs. 1 nennt im Text 40, 40 und 20 %, in der Formel aber 0,50, 0,50
    und 0,20, zusammen also 120 %. Der Tarif rechnet mit 0,4, 0,4 und 0,2; so steht es auch auf der
    Website des Versorgers.
  - >-
    Bezugszeiträume: Die Verweise zwischen den Absätzen gehen nicht auf. Die drei Monate aus Abs. 7
    gelten hier für EG, obwohl dort der Investitionsgüterindex genannt ist. Inv und L laufen von Oktober
    bis September und bleiben das Jahr über gleich.
  - L hat zwei Basiswerte, 101,32 im Arbeitspreis und 94,23 in Leistungs- und Messpreis.
  - >-
    BM ist kein Mittel von Monatspreisen, sondern der Quotient aus den Biomethankosten und den MWh des
    Vorjahres. Ein Wirtschaftsprüfer kann ihn bestätigen.
  - >-
    Rundung: Die zwei Stellen für die „Kostenelemente“ gelten hier für die Mittelwerte. Nur so ergibt
    sich der früher veröffentlichte Leistungspreis von 51,99 € brutto.
  - >-
    Zu EG0 = 89,62 fehlt das Basisjahr. Die Zahl ist das Mittel von Oktober 2017 bis September 2018 auf
    2021 = 100; auf 2015 = 100 wären es 90,82.
  - >-
    nBEHG0 steht nicht im Vertrag. Zum Stichtag 01.01.2022 gehören 30 €/t. Ab 2026 gibt es keinen
    gesetzlichen Festpreis mehr; der Wert muss eingetragen werden.
  - >-
    Für die Gasumlagen (§ 1) gibt es keine Formel. Der Tarif nimmt Speicherumlage und
    RLM-Bilanzierungsumlage mal Gasanteil. Der Anteil 0,4 ist ein Beispielwert nach dem Gasgewicht der
    Formel; bis er ersetzt ist, trägt das Preisblatt den Vermerk MUSTER.
  - >-
    Für Baukostenzuschuss, Hausanschluss und Inbetriebsetzung (§§ 1 und 2) nennt der Vertrag keine
    Beträge. Sie stehen deshalb nicht im Preisblatt.
  - >-
    Änderungen außerhalb der Formel: § 3 Abs. 4 beziffert nicht, was „unerheblich“ ist; eine Schwelle wird
    deshalb nicht geprüft. Die kürzere Frist aus Abs. 7 gilt hier nur für Steuern und Abgaben.
