# Whole clauses of made-up utilities, with example values. The comments hold the arithmetic.
chained, half-yearly:
  tariff:
    adjust_on: [01-01, 07-01]
    symbols: {G: {series: gas, window: -2..-1, base: 100, role: fuel}}
    components:
      AP: {unit: ct/kWh, base: 9.99, formula: "AP_neu = AP_alt × (0,4 + 0,6 × G_neu/G_alt)"}
  series: [gas 2024-11=108 112 2025-05=121 121 2025-11=60 61]
  expect:
    2025-01-01: {AP: 10.59}  # 9.99 × 1.06 = 10.5894
    2025-07-01: {AP: 11.23}  # 10.59 × 1.06 = 11.2254; from the unrounded price it would be 11.22
    2026-06-30: {AP: 7.86}  # 11.23 × 0.7
    2026-07-01: {refused: [G (gas), Mai bis Juni 2026]}
chained zones:
  tariff:
    symbols: {L: {series: lohn, window: -12..-1, base: 100}}
    components:
      GP: {unit: EUR/kW/a, formula: GP_alt · L/L_alt, by: kw, zones: [{upto: 10, base: 50}, {base: 30}]}
  series: [lohn 2024=110 132]
  expect: {2026-01-01: {GP: 66.00 39.60}}
nested brackets:
  tariff:
    rounding: {term: 3, factor: 2}
    symbols:
      G: {series: gas, window: -1, base: 90, role: fuel}
      H: {series: holz, window: -1, base: 70, role: fuel}
      W: {series: markt, window: -1, base: 110, role: market}
    components:
      AP: {unit: EUR/MWh, base: 80, formula: "AP₀ · [0,7 · (0,6 G/G₀ + 0,4 H/H₀) + 0,3 W/W₀]"}
  series: [gas 2024-12=100, holz 2024-12=100, markt 2024-12=100]
  # 0.667 + 0.571 → 1.24; 0.868 + 0.273 → 1.14
  expect: {2025-01-01: {AP: 91.20/108.53}}
floor and cap:
  tariff:
    symbols: {G: {series: gas, window: -12..-1, base: 100}}
    components: {AP: {unit: EUR/MWh, base: 70, formula: "AP0 * min(1,25; max(0,9; G/G0))"}}
  series: [gas 2024=200 50 111]
  expect: {2025-01-01: {AP: 87.50}, 2026-01-01: {AP: 63.00}, 2027-01-01: {AP: 77.70}}
escalator and root:
  tariff:
    symbols: {n: {years_since: 2022}, I: {series: invest, window: -1, base: 100}}
    components:
      GP: {unit: EUR/a, base: 1000, formula: "GP0 × 1,02^n"}
      MP: {unit: EUR/a, base: 100, formula: "MP0 (I/I0)^0,5"}
      VP: {unit: EUR/a, base: 100, formula: "VP0 (I/I0)^(1/3)"}
  series: [invest 2024-12=121]
  expect: {2025-01-01: {GP: 1061.21, MP: 110.00, VP: 106.56}}  # 1.061208; 1.1; 1.065602
wage table and monthly price in steps:
  tariff:
    adjust_on: [04-01]
    symbols: {E: {series: entgelt, window: at_date, base_period: 2023-07}}
    components:
      GP: {unit: EUR/month, base: 30, formula: "GP0 (0,5 + 0,5 E/E0)", rounding: {price: step 0.05}}
  series: [entgelt 2023-01=3000 2024-03=3215 2025-06=3300]
  expect:
    2025-03-31: {GP: 30.00}
    2025-07-01: {GP: 31.10}  # 31.075, half a step
    2026-04-01: {GP: 31.50}
degree-day weights:
  tariff:
    symbols:
      G:
        series: gas
        window: -12..-1
        base: 100
        role: fuel
        weights: [170, 150, 130, 80, 40, 40/3, 40/3, 40/3, 30, 80, 120, 160]
    components: {AP: {unit: EUR/MWh, base: 100, formula: AP0 G/G0}}
  series: [gas 2024-01=200 100 100 100 100 130 100 100 100 100 100 100]
  expect: {2025-01-01: {AP: 117.40}}  # 100 + 17 + 30 × 40/3000
additive oil clause:
  tariff:
    rounding: {mean: 2, price: 3}
    symbols: {HEL: {series: heizoel, window: -4..-2, base: 60.00, role: fuel}}
    components: {AP: {unit: ct/kWh, base: 7.5, formula: "AP = AP0 + 0,0846 x (HEL – HEL0)"}}
  series: [heizoel 2024-09=50 50 51]
  expect: {2025-01-01: {AP: 6.682/7.952}}  # 7.5 − 0.0846 × 9.67 = 6.681918
levies:
  tariff:
    valid_from: 2022-07-01
    first_adjustment: 2024-01-01
    symbols:
      GSU: {series: gas_storage_levy, window: at_date}
      BU: {series: balancing_slp, window: at_date}
    components:
      UP: {unit: ct/kWh, formula: "(GSU + BU) / 0,8 / 10", adjust_on: change, rounding: {price: 3}}
  expect:
    2022-09-30: {UP: 0.000/0.000}
    2022-10-01: {UP: 0.786/0.841}  # 6.29 / 8
    2023-07-01: {UP: 0.894}  # 7.15 / 8
    2023-10-01: {UP: 0.181}  # 1.45 / 8
    2026-10-01: {refused: [BU, balancing_slp, 01.10.2026]}
emission price with free allocation:
  tariff:
    symbols:
      P: {series: behg, window: at_date}
      z: {values: {2025-01-01: 0.25, 2026-01-01: 0.2}}
      K: {formula: "0,201 × P", round: 1}
    components: {EP: {unit: EUR/MWh, formula: (1 − z) K}}
  series: [behg 2026-01=60]
  expect:
    2025-01-01: {EP: 8.33}  # 11.055 → 11.1, × 0.75 = 8.325
    2026-01-01: {EP: 9.68}  # 12.06 → 12.1, × 0.8
    2027-01-01: {refused: [behg, 01.01.2027]}
hot water follows the energy price:
  tariff:
    symbols: {G: {series: gas, window: -1, base: 300}}
    components:
      WW: {unit: EUR/m3, formula: "AP × 10 + MP", adjust_on: change}
      AP: {unit: ct/kWh, base: 10, formula: AP0 G/G0, adjust_on: [01-01, 07-01]}
      MP: {unit: EUR/m3, base: 1.5}
  series: [gas 2024-12=100 2025-06=200]
  expect: {2025-01-01: {WW: 34.80}, 2025-07-01: {WW: 68.20}}  # from 3.33 and 6.67
brackets by capacity, with a flat first one:
  tariff:
    symbols: {L: {series: lohn, window: -15..-4, base: 100}}
    components:
      GP:
        unit: EUR/kW/a
        formula: GP0 (40 % + 60 % L/L0)
        by: kw
        brackets: [{upto: 15, base: 500, unit: EUR/a, name: Pauschal}, {upto: 100, base: 40}, {base: 35}]
      RP: {unit: EUR/kW/a, formula: GP / 2, by: kw, brackets: [{upto: 15, base: 1}, {upto: 100, base: 1}, {base: 1}]}
  series: [lohn 2023-Q3=999 102 104 106 108 999]
  expect: {2025-01-01: {GP: 515.00 41.20 36.05, RP: 257.50 20.60 18.03}}  # factor 1.03
signing years:
  tariff: &signing
    symbols: {V: {series: vpi, window: -12..-1, base_window: -12..-1}}
    components:
      GP: {unit: EUR/m2/a, base: 4.00, base_by_signing_year: {2025: 5.00}, formula: GP0 V/V0}
  series: [vpi 2023=100 110 121]
  signed: 2025
  expect: {2025-06-01: {GP: 5.00}, 2026-01-01: {GP: 5.50}}
signed before the new base price:
  tariff: *signing
  series: [vpi 2023=100 110 121]
  signed: 2024
  expect: {2026-01-01: {GP: 4.84}}
signing year not given:
  tariff: *signing
  expect: {2026-01-01: {refused: [--signed]}}
