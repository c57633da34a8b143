# Source: Preisblatt und Preisänderung Soltauer Fernwärme, Stand 2024
format: 1
key: soltau
name: Soltauer Fernwärme
supplier: Stadtwerke Soltau
valid_from: 2024-01-01
base_signed_in: 2024
adjust_on: [01-01]
if_missing: provisional
notice: bill
rounding: {price: 2}
symbols:
  L:
    name: Tarifliche Stundenverdienste, Energieversorgung
    series: 62231-0001/WZ08-D/Stundenverdienste ohne
    window: -12..-1
    base_window: -12..-1
    role: cost
  B:
    name: Erzeugerpreise für Erdgas (Verteilung)
    series: 61241-0004/GP19-352
    window: -12..-1
    base_window: -12..-1
    role: fuel
  F:
    name: Verbraucherpreise für Fernwärme
    series: CC13-0455002200
    window: -12..-1
    base_window: -12..-1
    role: market
  BEHG: {series: behg, window: at_date, if_missing: wait}
  CO2:
    name: CO₂-Mehrkosten für Erdgas
    formula: 0,0558 × 3,2508 × BEHG
    round: 2
    unit: €/MWh
    source: "EBeV 2030: 0,0558 t CO₂ je GJ und 3,2508 GJ je MWh"
  eta: {name: Nutzungsgrad des Wärmeerzeugers, value: 0.95}
  Hs: {name: "Brennwert von Erdgas, bezogen auf den Heizwert", value: 1.109}
  Hi: {name: Heizwert von Erdgas als Bezugsgröße, value: 1}
components:
  PG:
    name: Grundpreis
    unit: EUR/kW/a
    base: 27.00
    formula: PG = PG0 * (0,6 + 0,4 * L/L0)
  PA:
    name: Arbeitspreis
    unit: EUR/MWh
    base: 106.28
    formula: PA = PA0 * (0,5 * B/B0 + 0,5 * F/F0) + (CO2 / eta * Hs/Hi)
    note: Der Arbeitspreis schließt die Energiesteuer und die CO₂-Mehrkosten ein.
changes:
  levy: &section2
    paragraph: § 2 (geänderte Rechtslage)
    conditions: >-
      Höhe und Zeitpunkt der Mehrkosten waren bei Vertragsschluss nicht konkret abzusehen, kein Gesetz steht
      der Weitergabe entgegen, und sie lassen sich dem einzelnen Vertrag zuordnen.
    pass_on_falls: true
    notice_paragraph: § 2 mit § 4 Abs. 2 AVBFernwärmeV
  costs:
    paragraph: § 2 (Anforderungen an die Abrechnung)
    conditions: >-
      Neue Pflichten bei der Abrechnung oder ihren Begleitinformationen ändern die Kosten. Angepasst wird nur
      der Basis-Grundpreis, nach billigem Ermessen.
    notice_paragraph: § 4 Abs. 2 AVBFernwärmeV
  clause:
    <<: *section2
    conditions: >-
      Neue Vorschriften oder Maßnahmen der Behörden ändern die Kosten, ohne dass die Klausel das abbildet,
      oder die Rechtsprechung hält eine Regelung für unzulässig.
notes:
  - >-
    Der Vertrag druckt „106,28 ct/kWh“. Das wäre das Zehnfache jedes üblichen Preises; der Tarif liest
    €/MWh.
  - >-
    Die Basiswerte sind die Mittel des Jahres vor dem Vertragsschluss, deshalb gibt es je Abschlussjahr ein
    eigenes Preisblatt. Bekannt sind nur die Basispreise von 2024. Jedes andere Abschlussjahr wartet,
    bis seine eigenen eingetragen sind.
  - >-
    Der Vertrag nennt 2015 = 100 und 2020 = 100 und verlangt das Umbasieren. Mittelwert und Basiswert kommen
    immer aus demselben Basisjahr, dem neuesten, das beide enthält.
  - >-
    Am 1. Januar ist das Vorjahr noch nicht ganz veröffentlicht. Das Preisblatt ist dann vorläufig und wird
    rückwirkend ersetzt. Man kann § 2 auch so lesen, dass der neue Preis für das abgelaufene Jahr gilt; das
    wäre der Bezugszeitraum 0..11.
  - >-
    Im Jahr des Vertragsschlusses sind alle Indexverhältnisse 1. Die CO₂-Mehrkosten kommen nach § 1 auch
    dann zum Basispreis hinzu.
  - >-
    CO2 wird auf zwei Stellen in €/MWh gerundet; bei 45 €/t ergibt das die 0,816 ct/kWh des Vertrags.
    Nimmt Destatis den CO₂-Preis in B und F auf, entfällt der Term in einer neuen Fassung des Tarifs.
  - >-
    Der Basiswert ist das Mittel aller zwölf Monate, auch wenn der Dezember bei Vertragsschluss noch nicht
    veröffentlicht war. Sonst bräuchten die Verträge aus dem Januar ein eigenes Preisblatt.
  - Für Hs/Hi nennt der Vertrag nur das Verhältnis 1,109, daher steht Hi auf 1.
  - >-
    Bei L stehen „Deutschland“ und „früheres Bundesgebiet“ nebeneinander; der Tarif nimmt Deutschland, ohne
    Sonderzahlungen. Der Code für B ist nach der Bezeichnung zugeordnet; bitte prüfen.
  - Eine Rundung der Preise ist nicht vereinbart; der Tarif rundet auf zwei Stellen.
  - >-
    Für Änderungen außerhalb der Formel nennt § 2 keine Frist; sie gelten nach der öffentlichen Bekanntgabe.
    Eine neue Klausel braucht trotz des Verweises auf § 4 Abs. 2 AVBFernwärmeV mehr als diese (§ 24 Abs. 4).
