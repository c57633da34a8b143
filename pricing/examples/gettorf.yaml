# Source: Preisregelung der BioEnergie Gettorf GmbH & Co. KG, Preisstand 01.01.2024
format: 1
key: gettorf
name: Wärme aus der Biogasanlage Gettorf
supplier: BioEnergie Gettorf GmbH & Co. KG
valid_from: 2023-01-01
adjust_on: [01-01]
first_adjustment: 2024-01-01
rounding: {price: 2}
symbols:
  I:
    name: Erzeugerpreise für Investitionsgüter
    series: 61241-0004/GP-X002
    base_year: 2015
    window: -15..-4
    base: 117.2
    base_period: 2022-10
    role: cost
  F:
    name: Verbraucherpreise für Fernwärme
    series: CC13-0455002200
    base_year: 2020
    window: -15..-4
    base: 138.6
    base_period: 2022-10
    role: market
  PCO2:
    name: Bekannt gegebener CO₂-Preis
    values: {2023-01-01: 0}
    yearly: true
    unit: ct/kWh
    source: Bekanntgabe des Versorgers
components:
  LP:
    name: Leistungspreis
    unit: EUR/kW/a
    base: 83.88
    formula: LP = LP0 * (0,5 * I/I0 + 0,5 * F/F0)
  AP:
    name: Arbeitspreis
    unit: EUR/MWh
    base: 55.08
    formula: AP = AP0 * (0,5 * I/I0 + 0,5 * F/F0)
    rounding: {price: 3}
  MP:
    name: Messpreis
    unit: EUR/a
    formula: MP = MP0 * (0,5 * I/I0 + 0,5 * F/F0)
    by: meter
    brackets: [{upto: 1.5, base: 118.60}, {upto: 3.5, base: 186.37}]
  CO2:
    name: CO₂-Preis
    unit: ct/kWh
    formula: PCO2
    adjust_on: change
    rounding: {price: 3}
changes:
  levy:
    paragraph: Nr. 5.1 und 5.2
    conditions: >-
      Die Mehrkosten standen bei Vertragsschluss noch nicht konkret fest, und kein Gesetz verbietet ihre
      Weitergabe. Die Website informiert unverzüglich.
    retroactive: true
    by_consumption: true
    pass_on_falls: true
    same_lag: true
notes:
  - >-
    Den Bezugszeitraum „Oktober des Vorjahres bis September des Vorjahres“ gibt es nicht. Der Tarif
    beginnt im Oktober des vorletzten Jahres.
  - >-
    F0 = 138,6 trägt das Datum 01.10.2022, ist bei Destatis aber der Wert für September 2022; der Oktober
    steht bei 143,1. Der Tarif behält die Zahl aus dem Vertrag.
  - >-
    Drei Nachkommastellen sind nur für den Preis in €/MWh vereinbart. Leistungs- und Messpreis werden auf
    Cent gerundet.
  - >-
    Die vier Zählergrößen haben zwei Preise: 0,6 und 1,5 m³/h den einen, 2,5 und 3,5 m³/h den anderen. Für
    größere Zähler ist keiner vereinbart.
  - >-
    Der CO₂-Preis wird jährlich bekannt gegeben, für 2024 mit 0. Er bleibt 0, bis unter PCO2 ein anderer
    Wert mit seinem Datum eingetragen ist. Die Übersicht erinnert jedes Jahr daran (Nr. 4.2).
  - Die Formel hat kein Element für den Brennstoff Biogas, also auch keinen Brennstoffanteil.
  - >-
    Neue Abgaben (Nr. 5) gehen nach Verbrauch an die Kunden, von ihrem ersten bis zu ihrem letzten Tag.
    Jede wird ein eigener Preisbestandteil mit Beginn und Ende.
  - >-
    Zu Neukalkulation und neuer Klausel gibt der Vertrag dem Versorger kein eigenes Recht. Fällt ein Index
    weg, verlangt Nr. 3.4 eine Vereinbarung mit dem Kunden.
