# One field at a time, with example values.
valid_from and first_adjustment:
  tariff:
    first_adjustment: 2026-01-01
    symbols: {I: {value: 110, base: 100}}
    components:
      A: {unit: EUR/a, base: 10, formula: A0 I/I0}
      B: {unit: EUR/a, base: 10, formula: B0 I/I0, first_adjustment: 2025-01-01}
      C: {unit: EUR/a, base: 10, valid_from: 2025-03-01, valid_until: 2025-12-31}
  expect:
    2024-12-31: {refused: [gilt erst ab dem 01.01.2025]}
    2025-02-28: {A: 10.00, B: 11.00, C: absent}
    2025-03-01: {C: 10.00}
    2025-12-31: {A: 10.00, C: 10.00}
    2026-01-01: {A: 11.00, C: absent}
anchor, and symbols of a component:
  tariff:
    adjust_on: [04-01]
    symbols: {I: {series: i, window: -2..-1, base: 1}}
    components:
      A: {unit: EUR/a, formula: I/I0, base: 0}
      B: {unit: EUR/a, formula: I/I0, base: 0, symbols: {I: {anchor: year}}}
      C: {unit: EUR/a, formula: I/I0, base: 0, symbols: {I: {base_period: 2024-12}}}
      D: {unit: EUR/a, formula: I, base: 0, symbols: {I: {value: 7}}}
  series: [i 2024-11=1 2 4 8 16 32]
  expect: {2025-04-01: {A: 12.00, B: 1.50, C: 6.00, D: 7.00}}
rounding stages:
  # The mean is 100.555, the ratio 1.436 5, the term 1.077 375, the factor 1.327 375.
  tariff:
    symbols: {I: {series: i, window: -2..-1, base: 70}}
    components:
      A: &a {unit: EUR/a, formula: "1000 (0,25 + 0,75 I/I0)"}
      B: {<<: *a, rounding: {mean: 0}}
      C: {<<: *a, rounding: {ratio: 2 down}}
      D: {<<: *a, rounding: {term: 1}}
      E: {<<: *a, rounding: {factor: 3}}
      F: {<<: *a, rounding: {price: 1 up}}
      G: {<<: *a, rounding: {price: step 5}}
      H: {<<: *a, symbols: {I: {round: 0 down}}}
      J: {unit: EUR/a, formula: "1000 (0,25 + (0,75 × I)/I0)", rounding: {ratio: 2 down}}
      K: {unit: EUR/a, formula: "0 − 1,005"}
  series: [i 2024-11=100.55 100.56]
  expect:
    2025-01-01:
      {A: 1327.38, B: 1332.14, C: 1322.50, D: 1400.00, E: 1327.00, F: 1327.4, G: 1325, H: 1321.43,
       J: 1322.50, K: -1.01}
rounding is merged by stage:
  tariff:
    rounding: {ratio: 1, price: 3}
    symbols: {I: {value: 1, base: 3}}
    components:
      A: {unit: EUR/a, formula: 10 I/I0, rounding: {price: 1}}
      B: {unit: EUR/a, formula: 10 I/I0, rounding: {ratio: exact}}
  expect: {2025-01-01: {A: 3.0, B: 3.333}}
a mean that ends on half a cent:
  tariff:
    symbols: {I: {series: i, window: -3..-1}}
    components: {A: {unit: EUR/a, formula: "0,015 I"}}
  series: [i 2024-10=0 0 1]
  expect: {2025-01-01: {A: 0.01}}
vat and gross_from:
  tariff:
    valid_from: 2024-01-01
    components:
      A: {unit: EUR/kWh, base: 0.1234}
      B: {unit: EUR, base: 10, vat: standard}
      C: {unit: EUR, base: 2.5, vat: none}
      D: {unit: EUR/a, formula: "10,004"}
      E: {unit: EUR/a, formula: "10,0049", gross_from: unrounded}
      F: {unit: ct/kWh, base: 0.1}
  expect:
    2024-03-31: {A: 0.1234/0.1320, B: 10.00/11.90, C: 2.50/2.50, D: 10.00/10.70, E: 10.00/10.71}
    2024-04-01: {A: 0.1234/0.1468, D: 10.00/11.90, E: 10.00/11.91, F: 0.1/0.12}
carry_forward:
  tariff:
    if_missing: carry_forward
    symbols: &three {I: {series: i, window: -3..-1}}
    components: &plain {A: {unit: EUR/a, formula: I}}
  series: [i 2024-10=1 4]
  expect: {2025-01-01: {A: 3.00}}
provisional:
  tariff: {if_missing: provisional, symbols: *three, components: *plain}
  series: [i 2024-10=1 4 7 2025-10=2]
  expect: {2025-01-01: {A: 4.00}, 2026-01-01: {A: 2.00, provisional: true}}
nothing to carry forward:
  tariff: {if_missing: carry_forward, symbols: *three, components: *plain}
  series: [i 2024-11=1 4]
  expect: {2025-01-01: {refused: [I (i), Oktober 2024]}}
a symbol that waits in a tariff that does not:
  tariff:
    if_missing: provisional
    symbols: {I: {series: i, window: -3..-1, if_missing: wait}}
    components: *plain
  series: [i 2024-10=1 4]
  expect: {2025-01-01: {refused: [Dezember 2024]}}
a quarter does not cover for a missing month:
  tariff: {symbols: {I: {series: i, window: -5..-1}}, components: *plain}
  series: [i 2024-09=1 2 3 4, i 2024-Q4=3]
  expect: {2025-01-01: {refused: [August 2024]}}
frequency:
  tariff: {symbols: {I: {series: i, window: -5..-1, frequency: quarter}}, components: *plain}
  series: [i 2024-08=1 1 1 1 1, i 2024-Q3=9 3]
  expect: {2025-01-01: {A: 3.00}}
no whole year in the window:
  tariff: {symbols: *three, components: *plain}
  series: [i 2024=1]
  expect: {2025-01-01: {refused: [nur Jahreswerte, Oktober bis Dezember 2024]}}
at_date in a Destatis series with gaps:
  tariff: {symbols: {I: {series: GP-X002, window: at_date}}, components: *plain}
  series: [GP-X002@2021 2024-01=100 2025-01=110]
  expect: {2025-01-01: {A: 110.00}, 2026-01-01: {refused: [01.01.2026]}}
set stands for a mean and is rounded like one:
  tariff:
    rounding: {mean: 1}
    symbols: &based {I: {series: i, window: -1, base: 100}}
    components: &ratio {A: {unit: EUR/a, base: 100, formula: A0 I/I0}}
  set: I=110.06 I0=50 A0=10
  expect: {2025-01-01: {A: 22.02}}
set twice:
  tariff: {symbols: *based, components: *ratio}
  set: I0=50 I_0=60
  expect: {2025-01-01: {refused: [I_0, zwei verschiedene Werte]}}
base_year picks the edition:
  tariff: {symbols: {I: {series: i, base_year: 2015, window: -1, base: 100}}, components: *ratio}
  series: [i@2015 2024-12=150, i@2021 2024-12=120 2025-12=130]
  expect:
    2025-01-01: {A: 150.00}
    2026-01-01: {refused: [2015 = 100, Dezember 2025, nicht zwei Basisjahre]}
a stated base and two editions:
  tariff: {symbols: *based, components: *ratio}
  series: &editions [i@2015 2019-12=100 2024-12=150, i@2021 2024-12=120 2025-12=130]
  expect: {2025-01-01: {refused: [2015 und 2021, base_year]}}
a computed base takes the edition that has both:
  tariff: &computed {symbols: {I: {series: i, window: -1, base_period: 2019-12}}, components: *ratio}
  series: *editions
  expect: {2025-01-01: {A: 150.00}, 2026-01-01: {refused: [Dezember 2019, nicht zwei Basisjahre]}}
a typed base and two editions:
  tariff: *computed
  series: *editions
  set: I0=100
  expect: {2025-01-01: {refused: [2015 und 2021, vorgegebene Wert]}}
missing base:
  tariff: {symbols: {I: {value: 1, base: XXX}}, components: *ratio}
  expect: {2025-01-01: {refused: ["A: ", Basiswert I0]}}
division by zero:
  tariff: {symbols: {I: {value: 1, base: 0}}, components: *ratio}
  expect: {2025-01-01: {refused: [A zum 01.01.2025, Division durch null, I_0]}}
