# Source: Preisblatt Fernwärmeversorgung "Weilheim Mitte" Nr. 104, gültig vom 01.04.2024 bis 30.06.2024
format: 1
key: weilheim
name: Fernwärmeversorgung Weilheim Mitte
supplier: Stadtwerke Weilheim i.OB Energie GmbH
valid_from: 2024-01-01
first_sheet_number: 103
adjust_on: [01-01, 07-01]
public_notice: true
rounding: {term: 6, factor: 6, price: 2}
symbols:
  I:
    name: Erzeugerpreise für Investitionsgüter
    series: 61241-0004/GP-X002
    base_year: 2015
    window: -9..-4
    base: 106.2
    base_period: 2020-07..2021-06
    role: cost
  L:
    name: Tarifliche Monatsverdienste, Energieversorgung
    series: 62221-0002/WZ08-D/Monatsverdienste ohne
    base_year: 2020
    frequency: quarter
    window: -9..-4
    base: 100.9
    base_period: 2020-Q3..2021-Q2
    role: cost
  HHS:
    name: Waldhackschnitzel, 35 % Wassergehalt
    series: hackschnitzel
    source: C.A.R.M.E.N. e. V.
    base_year: 2015
    window: -9..-4
    base: 77.9
    base_period: 2020-07..2021-06
    role: fuel
  EG:
    name: Erdgas bei Abgabe an Handel und Gewerbe
    series: 61241-0004/GP09-352222
    base_year: 2015
    window: -9..-4
    base: 95.1
    base_period: 2020-07..2021-06
    role: fuel
  ST:
    name: Strom bei Abgabe an gewerbliche Anlagen
    series: 61241-0004/GP09-351113
    base_year: 2015
    window: -9..-4
    base: 111.4
    base_period: 2020-07..2021-06
    role: cost
  W:
    name: Wärmepreisindex
    series: 61111-0006/CC13-77
    base_year: 2020
    window: -9..-4
    base: 96.7
    base_period: 2020-07..2021-06
    role: market
  GSU: {series: gas_storage_levy, window: at_date}
components:
  GP:
    name: Jahresgrundpreis
    unit: EUR/kW/a
    formula: GP0 (0,7 I/I0 + 0,3 L/L0)
    by: kw
    zones: [{upto: 25, base: 49.50}, {upto: 125, base: 44.00}, {upto: 275, base: 38.50}, {base: 33.00}]
  MP:
    name: Jahresmesspreis
    unit: EUR/a
    base: 225.00
    formula: MP0 (0,3 I/I0 + 0,7 L/L0)
  AP:
    name: Arbeitspreis
    unit: EUR/MWh
    formula: AP0 (0,1 L/L0 + 0,5 HHS/HHS0 + 0,2 EG/EG0 + 0,1 ST/ST0 + 0,1 W/W0)
    by: mwh
    zones: [{upto: 50, base: 59.40}, {upto: 250, base: 55.00}, {upto: 750, base: 50.60}, {base: 46.20}]
    return_temperature: {above: 50, formula: "AP (1 + 0,005 (TRK − 50))", confirm: true}
  VA: {name: Vertragsabgabe, unit: ct/kWh, base: 0.1}
  GU:
    name: Gasspeicherumlage
    unit: ct/kWh
    formula: 0,2 × GSU / 10
    adjust_on: change
    rounding: {price: 3}
changes:
  levy:
    paragraph: Ziffer 2.6
    conditions: >-
      Die Belastung ändert unmittelbar die Kosten von Erzeugung, Bezug oder Verteilung. Der Gewinn steigt
      durch die Änderung nicht und entfällt nicht ganz (Ziffer 2.11).
    first_of_month_for: [VA]
    pass_on_falls: true
    notice_paragraph: Ziffer 2.7 mit § 4 Abs. 2 AVBFernwärmeV
    burden_paragraph: Ziffer 2.7
    exclusion_paragraph: Ziffer 2.11
  clause:
    paragraph: Ziffer 2.8
    conditions: >-
      Ein Index ist entfallen, ein anderer trifft die Kosten deutlich besser, oder Kostenstruktur oder
      Wärmemarkt haben sich wesentlich verschoben. Der Gewinn steigt nicht und entfällt nicht ganz (Ziffer 2.11).
    first_of_month: true
    notice_weeks: 4
    pass_on_falls: true
    exclusion_paragraph: Ziffer 2.11
notes:
  - >-
    Aus den Indizes, die das Preisblatt Nr. 104 druckt, folgen 55,58, 43,23 und 243,73 statt der dort
    genannten 55,57, 43,22 und 243,71. Der Versorger hat offenbar mit mehr Stellen gerechnet: Mit I = 122,37
    stimmen alle Preise. Der Tarif rundet die Mittelwerte deshalb nicht.
  - >-
    Die Gasspeicherumlage steht dort mit „1,86 EUR/MWh bzw. 0,145 ct./kWh“, was nicht dasselbe ist. Für 2024
    stimmt 1,86; ein Fünftel davon sind die gedruckten 0,037 ct/kWh.
  - >-
    Nr. 104 beginnt am 01.04.2024 mit der Rückkehr zu 19 % Umsatzsteuer. Das Blatt vom 01.01.2024 zählt hier
    deshalb als Nr. 103.
  - >-
    Der Zuschlag für die Rücklauftemperatur gilt über 50 °C im Jahresmittel, gewichtet nach Wärmemenge, und
    erst nach Prüfung des Einzelfalls und Rücksprache mit dem Kunden (Ziffer 1.3.2). Der Vertrag spricht
    einmal von der Primär- und einmal von der Sekundärseite.
  - >-
    Für EG nennt der Vertrag den Code GP09-352222-01; der Tarif nimmt den Sechssteller GP09-352222. Ob L
    Sonderzahlungen enthält, bleibt offen; der Tarif nimmt die Reihe ohne.
  - HHS kommt von C.A.R.M.E.N. e. V., nicht von Destatis, und wird als eigene Reihe geführt.
  - >-
    W0 = 96,7 ist schon auf 2020 = 100 umbasiert (vorher 92,9). I, EG und ST stehen auf 2015 = 100, und diese
    Reihen werden nicht fortgeführt.
  - >-
    Ziffer 2.7 lässt Anpassungen „nach Ziffer 2.5“ schon ab Entstehung der Belastung zu; gemeint ist offenbar
    2.6. Abgaben gelten hier deshalb auch mitten im Monat, aber erst nach der öffentlichen Bekanntgabe. Die
    Vertragsabgabe (Ziffer 2.4) ändert sich dagegen nur zu einem Monatsersten.
  - >-
    Auch Preise nach der Formel gelten erst ab dem Monatsersten nach ihrer öffentlichen Bekanntgabe (Ziffer 2.7).
    Ein später Brief verschiebt nichts. Wird ein bekannt gegebener Preis berichtigt, bleibt es hier bei seinem Tag.
