# A made-up tariff that uses every field of the tariff file.
key: alles
name: Netz <b>"Süd"</b> & Co.
supplier: Beispielwerke GmbH
network: Süd
valid_from: 2025-01-01
first_sheet_number: 7
notice: bill
public_notice: true
postponed: {2026-07-15: 2026-08-01}
base_signed_in: 2025
adjust_on: [01-01, 07-15]
first_adjustment: 2025-07-15
rounding: {mean: 1, ratio: 4 down, term: 5 up, factor: exact, price: step 0.05 up}
if_missing: carry_forward
vat: heat
gross_from: unrounded
stated: net
prorate: months
symbols:
  G:
    name: Gas
    series: gas
    base_year: 2021
    frequency: month
    window: -50..14
    anchor: year
    weights: [170, 150, 130, 80, 40, 13.5, 13.5, 13, 30, 80, 120, 160]
    round: 3
    threshold_percent: 2.5
    base: 1.234
    base_period: 2020-07..2021-06
    role: fuel
    if_missing: provisional
    unpublished: 2024-01..2024-02
    unit: €/MWh
    source: Börse
  L: {series: lohn, window: -3..2, base_window: -30..-1}
  C: {series: behg, window: at_date, base: 30}
  F: {value: 0.950, example: true}
  D: {values: {2025-01-01: 0, 2026-03-01: 1234.5}, yearly: true}
  H: {formula: "F × D + J", round: 2 down}
  J: {years_since: 2020}
  Reserve: {value: 1}
  THE Cal: {series: "cal-{year+1}", window: -12..-1, sample: 15}
components:
  AP:
    name: Arbeitspreis
    unit: EUR/MWh
    formula: "AP0 (0,5 G/G0\n+ 0,5 L/L0) + H"
    by: mwh
    zones:
      - {upto: 50, base: 100.00, name: Klein, base_by_signing_year: {2026: 101.5}}
      - {base: 9.125, unit: ct/kWh}
    return_temperature: {above: 50, formula: "AP (1 + 0,005 (T − 50))", symbol: T, confirm: true}
    symbols:
      G: {window: -12..-1, base: 99}
      L: {window: -12..-1, anchor: year}
  GP:
    unit: EUR/a
    per: je Zähler
    lapses_in_interruption: true
    base: 1200.00
    base_by_signing_year: {2026: 1250.00, 2027: 1300}
    formula: GP_alt × C/C_alt × K
    adjust_on: [01-01, 02-01, 03-01, 04-01, 05-01, 06-01, 07-01, 08-01, 09-01, 10-01, 11-01, 12-01]
    first_adjustment: 2026-01-01
    rounding: {mean: exact, price: 0}
    if_missing: wait
    vat: standard
    gross_from: rounded
    valid_from: 2025-03-01
    valid_until: 2030-12-31
    note: "Zwei\nZeilen"
    symbols: {K: {value: 1.01}}
  MP: {unit: EUR/month, by: meter, brackets: [{upto: 1.5, base: 0}, {upto: 6, base: 12}]}
  VP:
    unit: EUR/(l/h)/a
    by: flow
    zones: [{upto: 400, base: 7.006}, {base: 5}]
    formula: VP0 + THE Cal
    minimum: 100
    round_measure: step 10 up
    season: 10-01..02-29
    prorate: days
    stated: gross
    threshold_percent: 5
    return_temperature:
      classes: [{upto: 45, factor: 0.7}, {below: 55.5, factor: 1}, {factor: 1.4}]
      agreed: true
      confirm: true
  WP: {unit: EUR/month, base: 2, quantity: Wohnungen, round_measure: 0 up, vat: reduced}
  U: {unit: ct/kWh, formula: D / 10, adjust_on: change}
changes:
  levy: {paragraph: Nr. 5, retroactive: true, by_consumption: true, burden_paragraph: Nr. 5.1}
  costs:
    paragraph: § 3
    conditions: Unvermeidbar.
    first_of_month: true
    first_of_month_for: [U, MP]
    notice_weeks: 6
    short_notice_months: 3
    threshold_percent: 2.50
    pass_on_falls: true
    same_lag: true
    notice_paragraph: § 3 a
    threshold_paragraph: § 3 b
    fall_paragraph: § 3 c
    exclusion_paragraph: § 3 d
sheet_notes: ["Erster Absatz.\n\nZweiter Absatz."]
notes: [Eins, </textarea> Zwei]
