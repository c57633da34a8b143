# The indices that price clauses cite. docs/catalogue.md explains the fields.
# Codes and names: © Statistisches Bundesamt (Destatis). No request was tried on the live service.

statistics:
  "61241":
    name: Erzeugerpreise
    called: 'erzeugerpreis\w*(?: (?:der |fur )?gewerblich\w* produkt\w*)?|gewerblich\w* produkt\w*|inlandsabsatz|fachserie 17,? reihe 2|producer price\w*'
    table: 61241-0004
    lag_days: 20
    bases: {2015: , 2021: 2024-03-08}
  "61111":
    name: Verbraucherpreise
    called: 'verbraucherpreis\w*|lebenshaltung\w*|\bvpi\b|fachserie 17,? reihe 7|consumer price\w*'
    table: 61111-0006
    lag_days: 14
    bases: {2015: , 2020: 2023-02-22}
  "61411":
    name: Einfuhrpreise
    called: 'einfuhr(?:preis\w*)?|import(?:preis\w*| price\w*)?|fachserie 17,? reihe 8\.1'
    table: 61411-0004
    lag_days: 30
    # The day is our estimate. The workbook of April 2025 has the new base.
    bases: {2015: , 2021: 2024-04-30}
    unsure: Tag der Umbasierung
  "61421":
    name: Ausfuhrpreise
    called: 'ausfuhr(?:preis\w*)?|export(?:preis\w*| price\w*)?|fachserie 17,? reihe 8\.2'
    table: 61421-0004
    lag_days: 30
    bases: {2015: , 2021: 2024-04-30}
    unsure: Tabelle und Tag der Umbasierung
  "61231":
    name: Erzeugerpreise des Holzeinschlags
    called: '(?:erzeugerpreis\w* )?(?:der |fur )?(?:produkte )?(?:des )?holzeinschlags?|forstwirtschaft\w*|staatsforst\w*'
    table: 61231-0002
    lag_days: 45
    bases: {2010: , 2015: 2020-03-31}
    unsure: Tag der Umbasierung
  "62221":
    name: Tarifverdienste je Quartal
    table: 62221-0002
    frequency: quarter
    lag_days: 60
    bases: {2015: , 2020: 2021-05-28}
  "62231":
    name: Tarifverdienste je Monat
    table: 62231-0001
    # Our estimate.
    lag_days: 45
    bases: {2015: , 2020: 2021-05-28}

# The classifying variable of a GENESIS request, by the code's pattern. {} counts its digits.
variables:
  GP19-(\d{9}): GP19N1
  GP19-(\d{2,6}): GP19M{}
  GP-X(\d+): GP19N2
  CC13-(77|803\w): CC13B1
  CC13-(\d{10}): CC13Z1
  CC13-(\d{2,5}): CC13A{}
  WZ08-(.+): WZ08C7

# Codes above and below the indices that are marked with_co2.
also_with_co2: GP(09|19)-(3522|35222[123]\d+)|CC13-045[23]\d*

indices:
  # Producer prices
  - name: Investitionsgüter
    statistic: "61241"
    wordings: [Erzeugnisse der Investitionsgüterproduzenten, Investitionsgüterproduzenten, Investitionsgüterindustrie, Investitionsindex, capital goods]
    role: cost
    codes: {2015: GP-X002, 2021: GP-X008}
    numbers: [3]
    unsure: GP-X008 ist fast dieselbe Reihe wie GP-X002, aber nicht als ihr Nachfolger bestätigt.
  - name: Maschinen
    statistic: "61241"
    wordings: [Maschinenbauerzeugnisse, Maschinenbau, Erzeugnisse des Maschinenbaus]
    role: cost
    codes: {2015: GP09-28, 2021: GP19-28}
  - name: Erdgas (Verteilung)
    statistic: "61241"
    wordings: [Erdgas]
    role: fuel
    with_co2: true
    codes: {2015: GP09-352, 2021: GP19-352}
    unsure: Der Code GP19-352 ist erschlossen.
    remark: &brake Die Werte für 2023 enthalten die Gaspreisbremse; der AGFW hat Ersatzwerte veröffentlicht.
  - name: Erdgas bei Abgabe an Handel und Gewerbe
    statistic: "61241"
    wordings: [Erdgas Handel und Gewerbe auch Wohnungswirtschaft, Erdgas Wohnungswirtschaft, Gewerbegas]
    role: fuel
    with_co2: true
    workbook: true
    codes: {2015: GP09-352222, 2021: GP19-352222}
    numbers: [633, 628]
    remark: *brake
  - name: Erdgas bei Abgabe an Haushalte
    statistic: "61241"
    wordings: [Haushaltsgas, Erdgas Haushaltskunden]
    role: fuel
    with_co2: true
    codes: {2015: GP09-352221, 2021: GP19-352221}
    numbers: [632]
    unsure: Beide Codes sind erschlossen.
    remark: *brake
  - name: Erdgas bei Abgabe an die Industrie
    statistic: "61241"
    wordings: [Industriegas, Erdgas Industriekunden]
    role: fuel
    with_co2: true
    workbook: true
    codes: {2015: GP09-352223, 2021: GP19-352223}
    remark: *brake
  - name: Erdgas bei Abgabe an Kraftwerke
    statistic: "61241"
    wordings: [Kraftwerksgas]
    role: fuel
    workbook: true
    codes: {2015: GP09-352224, 2021: GP19-352224}
  - name: Erdgas bei Abgabe an Wiederverkäufer
    statistic: "61241"
    wordings: [Erdgas Weiterverteiler]
    role: fuel
    workbook: true
    codes: {2015: GP09-352227100, 2021: GP19-352227}
    also: [GP09-352227, GP19-352227100]
  - name: Erdgas, Börsennotierung
    statistic: "61241"
    wordings: [Erdgas Börse]
    role: fuel
    workbook: true
    codes: {2015: GP09-352228, 2021: GP19-352228}
  - name: Strom bei Abgabe an gewerbliche Anlagen
    statistic: "61241"
    wordings: [Gewerbestrom, Strom Gewerbe]
    role: cost
    workbook: true
    codes: {2015: GP09-351113, 2021: GP19-351113}
  - name: Strom bei Abgabe an Weiterverteiler
    statistic: "61241"
    role: cost
    workbook: true
    codes: {2015: GP09-351111, 2021: GP19-351111}
  - name: Strom bei Abgabe an Haushalte
    statistic: "61241"
    wordings: [Haushaltsstrom]
    role: cost
    codes: {2015: GP09-351112, 2021: GP19-351112}
    unsure: Der Code GP09-351112 ist erschlossen.
  - name: Strom bei Abgabe an Sondervertragskunden
    statistic: "61241"
    role: cost
    workbook: true
    codes: {2015: GP09-351114/15, 2021: GP19-351114/15}
    fetched: false
  - name: Strom bei Abgabe an Sondervertragskunden in Niederspannung
    statistic: "61241"
    wordings: [Strom Niederspannung]
    role: cost
    workbook: true
    codes: {2015: GP09-351114, 2021: GP19-351114}
  - name: Strom bei Abgabe an Sondervertragskunden in Hochspannung
    statistic: "61241"
    wordings: [Strom Hochspannung]
    role: cost
    workbook: true
    codes: {2015: GP09-351115, 2021: GP19-351115}
  - name: Strom, Börsennotierung
    statistic: "61241"
    wordings: [Börsenstrom, Strom Börse]
    role: cost
    workbook: true
    codes: {2015: GP09-351115300, 2021: GP19-351115300}
  - name: Netzentgelte Strom
    statistic: "61241"
    wordings: [Netznutzungsentgelte]
    role: cost
    workbook: true
    variants:
      - - {name: Übertragung, words: Elektrizitätsübertragung, codes: {2015: GP09-3512, 2021: GP19-3512}}
        - {name: Verteilung, words: Elektrizitätsverteilung, codes: {2015: GP09-3513, 2021: GP19-3513}}
        - {name: Handel, words: Elektrizitätshandel, codes: {2015: GP09-3514, 2021: GP19-3514}}
    rare: true
  - name: Holzhackschnitzel (ohne Waldhackschnitzel)
    statistic: "61241"
    wordings: [Holz in Form von Plättchen oder Schnitzeln, Hackschnitzel, Holzschnitzel]
    role: fuel
    workbook: true
    codes: {2015: GP09-161023, 2021: GP19-161025}
    numbers: [115, 113]
  - name: Holzpellets
    statistic: "61241"
    wordings: [Pellets, Pellets Briketts Scheite aus Sägespänen und Sägenebenprodukten]
    role: fuel
    workbook: true
    codes: {2015: GP09-162914908, 2021: GP19-162915}
  - name: Leichtes Heizöl (Index)
    statistic: "61241"
    wordings: [Heizöl]
    unlike: [schwer]
    role: fuel
    with_co2: true
    workbook: true
    codes: {2015: GP09-192026007, 2021: GP19-192026007}
  - name: Dieselkraftstoff (Index)
    statistic: "61241"
    wordings: [Diesel]
    role: cost
    workbook: true
    codes: {2015: GP09-192026005, 2021: GP19-192026005}
  - {name: Flüssiggas, wordings: [Propan], statistic: "61241", role: fuel, workbook: true, codes: {2015: GP09-192031, 2021: GP19-192031}}
  - name: Flüssiggas (LPG) als Kraft- oder Brennstoff
    statistic: "61241"
    role: fuel
    workbook: true
    codes: {2015: GP09-192031001, 2021: GP19-192031001}
  - {name: Braunkohle, statistic: "61241", role: fuel, workbook: true, codes: {2015: GP09-052, 2021: GP19-052}}
  - {name: Motorenbenzin (Index), statistic: "61241", wordings: [Benzin], workbook: true, codes: {2015: GP09-192021, 2021: GP19-192021}}
  - {name: Rohöl aus inländischer Förderung, statistic: "61241", wordings: [Erdöl], workbook: true, codes: {2015: GP09-06101, 2021: GP19-06101}}
  - {name: Erdöl und Erdgas (Förderung), statistic: "61241", rare: true, codes: {2015: GP09-06, 2021: GP19-06}}

  # The three that a contract can mean by "Fernwärmeindex"
  - name: Wärmepreisindex
    statistic: "61111"
    wordings: [Fernwärme, Fernwärme einschließlich Umlage, Fernwärme einschließlich Betriebskosten, Zentralheizung Fernwärme, Zentralheizung, Wärmemarkt, WPI]
    role: market
    codes: {2015: CC13-77, 2020: CC13-77}
  - name: Fernwärme (Verbraucherpreise)
    statistic: "61111"
    wordings: [Fernwärme]
    role: market
    workbook: true
    codes: {2015: CC13-0455002200, 2020: CC13-0455002200}
  - name: Fernwärme mit Dampf und Warmwasser (Erzeugerpreise)
    statistic: "61241"
    wordings: [Fernwärme, Fernwärme und Dienstleistungen der Wärmeversorgung]
    role: market
    workbook: true
    codes: {2015: GP09-353, 2021: GP19-353}

  # Other consumer prices
  - name: Verbraucherpreisindex für Deutschland
    statistic: "61111"
    wordings: [Gesamtindex, Inflation]
    overall: true
    role: cost
    table: 61111-0002
    codes: {2015: PREIS1, 2020: PREIS1}
  - name: Verbraucherpreisindex
    statistic: "61111"
    overall: true
    role: cost
    table: 61111-0011
    variable: DLAND
    codes: {2015: PREIS1, 2020: PREIS1}
    unsure: Das Merkmal DLAND ist erschlossen.
    variants:
      - - {name: Schleswig-Holstein, qualifier: "01", key: "01", rare: true}
        - {name: Hamburg, qualifier: "02", key: "02", rare: true}
        - {name: Niedersachsen, qualifier: "03", key: "03", rare: true}
        - {name: Bremen, qualifier: "04", key: "04", rare: true}
        - {name: Nordrhein-Westfalen, words: NRW, qualifier: "05", key: "05", rare: true}
        - {name: Hessen, qualifier: "06", key: "06", rare: true}
        - {name: Rheinland-Pfalz, qualifier: "07", key: "07", rare: true}
        - {name: Baden-Württemberg, qualifier: "08", key: "08", rare: true}
        - {name: Bayern, qualifier: "09", key: "09", rare: true}
        - {name: Saarland, qualifier: "10", key: "10", rare: true}
        - {name: Berlin, qualifier: "11", key: "11", rare: true}
        - {name: Brandenburg, qualifier: "12", key: "12", rare: true}
        - {name: Mecklenburg-Vorpommern, qualifier: "13", key: "13", rare: true}
        - {name: Sachsen, qualifier: "14", key: "14", rare: true}
        - {name: Sachsen-Anhalt, qualifier: "15", key: "15", rare: true}
        - {name: Thüringen, qualifier: "16", key: "16", rare: true}
  - name: Erdgas ohne Umlage (Verbraucherpreise)
    statistic: "61111"
    wordings: [Erdgas]
    role: market
    with_co2: true
    workbook: true
    codes: {2015: CC13-0452103000, 2020: CC13-0452103000}
  - name: Leichtes Heizöl (Verbraucherpreise)
    statistic: "61111"
    wordings: [Heizöl]
    unlike: [schwer]
    role: market
    with_co2: true
    workbook: true
    codes: {2015: CC13-0453001100, 2020: CC13-0453001100}
  - {name: Strom (Verbraucherpreise), statistic: "61111", role: market, workbook: true, codes: {2015: CC13-0451010000, 2020: CC13-0451010000}}
  - {name: Flüssiggas im Tank (Verbraucherpreise), statistic: "61111", role: market, with_co2: true, workbook: true, codes: {2015: CC13-0452200200, 2020: CC13-0452200200}}
  - {name: Autogas, statistic: "61111", rare: true, workbook: true, codes: {2015: CC13-0722301100, 2020: CC13-0722301100}}
  - {name: Superbenzin, statistic: "61111", wordings: [Benzin], workbook: true, codes: {2015: CC13-803B, 2020: CC13-803B}, unsure: Das Merkmal ist erschlossen.}
  - {name: Dieselkraftstoff (Verbraucherpreise), statistic: "61111", wordings: [Diesel], workbook: true, codes: {2015: CC13-803C, 2020: CC13-803C}, unsure: Das Merkmal ist erschlossen.}

  # Import and export prices
  - name: Steinkohle (Einfuhrpreise)
    statistic: "61411"
    wordings: [Kohle, Importkohle, Drittlandskohle]
    role: fuel
    workbook: true
    codes: {2015: GP09-051, 2021: GP19-051}
    unsure: &variable Das Merkmal ist erschlossen.
  - {name: Erdgas (Einfuhrpreise), statistic: "61411", role: fuel, workbook: true, codes: {2015: GP09-062, 2021: GP19-062}, unsure: *variable}
  - {name: Rohöl (Einfuhrpreise), statistic: "61411", wordings: [Erdöl], workbook: true, codes: {2015: GP09-061, 2021: GP19-061}, also: [GP09-061010], unsure: *variable}
  - {name: Rohöl aus OPEC-Ländern (Einfuhrpreise), statistic: "61411", rare: true, workbook: true, codes: {2015: GP09-06101005}, fetched: false}
  - {name: Erdgas (Ausfuhrpreise), statistic: "61421", rare: true, workbook: true, codes: {2015: GP09-062, 2021: GP19-062}, unsure: *variable}
  - name: ""
    rare: true
    workbook: true
    unsure: *variable
    variants:
      - - {name: Motorenbenzin, codes: {2015: GP09-192021, 2021: GP19-192021}}
        - {name: Diesel und leichtes Heizöl, codes: {2015: GP09-192026, 2021: GP19-192026}}
        - {name: Strom, codes: {2015: GP09-3511, 2021: GP19-3511}}
      - - {name: Einfuhrpreise, statistic: "61411"}
        - {name: Ausfuhrpreise, statistic: "61421"}

  # Prices in €/hl and forestry. Their keys in GENESIS are not known, so the table comes whole.
  - name: Leichtes Heizöl in €/hl
    statistic: "61241"
    wordings: [HEL, Heizöl extra leicht, Heizöl Hektoliter]
    role: fuel
    with_co2: true
    workbook: true
    table: 61241-0101
    unit: EUR/hl
    unlike: [schwer]
    code: Leichtes Heizöl
    unsure: &keys Merkmal und Schlüssel bei GENESIS sind nicht bekannt.
    variants:
      - - {name: an Verbraucher (40 bis 50 hl), words: Tankkraftwagen TKW frei, suffix: Verbraucher}
        - {name: an den Großhandel, words: ab Lager 500 t, suffix: Großhandel, rare: true}
      - - {name: Rheinschiene, suffix: Rheinschiene}
        - {name: Deutschland, suffix: Deutschland}
        - {name: früheres Bundesgebiet, suffix: Früheres Bundesgebiet, rare: true}
        - {name: Berlin, suffix: Berlin, rare: true}
        - {name: Düsseldorf, suffix: Düsseldorf, rare: true}
        - {name: Frankfurt am Main, suffix: Frankfurt am Main, rare: true}
        - {name: Hamburg, suffix: Hamburg, rare: true}
        - {name: Hannover, suffix: Hannover, rare: true}
        - {name: Mannheim/Ludwigshafen, suffix: Mannheim Ludwigshafen, rare: true}
        - {name: München, suffix: München, rare: true}
        - {name: Stuttgart, suffix: Stuttgart, rare: true}
  - name: Leichtes Heizöl in €/hl, an Verbraucher (40 bis 50 hl)
    statistic: "61241"
    wordings: [HEL, Heizöl extra leicht]
    role: fuel
    with_co2: true
    workbook: true
    table: 61241-0101
    unit: EUR/hl
    unlike: [schwer]
    code: Leichtes Heizöl Verbraucher
    unsure: *keys
    variants:
      - - {name: Dresden, suffix: Dresden, rare: true}
        - {name: Magdeburg, suffix: Magdeburg, rare: true}
  - name: ""
    statistic: "61241"
    rare: true
    workbook: true
    table: 61241-0101
    unit: EUR/hl
    unsure: *keys
    variants:
      - - {name: Dieselkraftstoff in €/hl ab Lager, code: Dieselkraftstoff ab Lager}
        - {name: Dieselkraftstoff in €/hl frei Verbrauchsstelle, code: Dieselkraftstoff frei Verbrauchstelle}
        - {name: Motorenbenzin in €/hl, code: Motorenbenzin Deutschland}
  - name: Holzprodukte zur Energieerzeugung
    statistic: "61231"
    wordings: [Holz]
    role: fuel
    workbook: true
    codes: {2015: Holzprodukte zur Energieerzeugung}
    unsure: *keys
  - {name: Energieholz, statistic: "61231", role: fuel, workbook: true, codes: {2015: Energieholz}, unsure: *keys}
  - {name: Industrieholz, statistic: "61231", role: fuel, workbook: true, codes: {2010: Industrieholz, 2015: Industrieholz}, unsure: *keys}

  # Agreed earnings
  - name: ""
    wordings: [Lohn, Tariflohn, Tarifverdienste, tarifliche Verdienste, Löhne und Gehälter, Fachserie 16 Reihe 4.3]
    role: cost
    variants:
      - - {name: Tarifliche Stundenverdienste ohne Sonderzahlungen, words: Stundenlohn, qualifier: Stundenverdienste ohne}
        - {name: Tarifliche Monatsverdienste ohne Sonderzahlungen, words: Monatslohn Monatsgehalt, qualifier: Monatsverdienste ohne}
        - {name: Tarifliche Stundenverdienste mit Sonderzahlungen, words: Stundenlohn, qualifier: Stundenverdienste mit}
        - {name: Tarifliche Monatsverdienste mit Sonderzahlungen, words: Monatslohn Monatsgehalt, qualifier: Monatsverdienste mit}
      - - {name: Energieversorgung, codes: {2015: WZ08-D, 2020: WZ08-D}}
        - {name: Energie- und Wasserversorgung, words: Entsorgung, codes: {2015: WZ08-D-06, 2020: WZ08-D-06}, rare: true}
      - - {name: je Quartal, words: Quartale vierteljährlich, statistic: "62221"}
        - {name: je Monat, words: monatlich, statistic: "62231"}
        - {name: "früheres Bundesgebiet, je Quartal", words: West alte Bundesländer vierteljährlich, statistic: "62221", table: 62221-0004, qualifier: Früheres Bundesgebiet, rare: true, unsure: &region Das Merkmal für das Gebiet ist nicht bekannt.}
        - {name: "früheres Bundesgebiet, je Monat", words: West alte Bundesländer monatlich, statistic: "62231", table: 62231-0002, qualifier: Früheres Bundesgebiet, rare: true, unsure: *region}
        - {name: "neue Länder, je Quartal", words: Ost Bundesländer vierteljährlich, statistic: "62221", table: 62221-0004, qualifier: Neue Länder, rare: true, unsure: *region}
        - {name: "neue Länder, je Monat", words: Ost Bundesländer monatlich, statistic: "62231", table: 62231-0002, qualifier: Neue Länder, rare: true, unsure: *region}

  # Not from Destatis. Their codes are names that we propose.
  - name: Waldhackschnitzel (C.A.R.M.E.N.)
    wordings: [CARMEN Hackschnitzel, CARMEN, Waldhackschnitzel Wassergehalt]
    role: fuel
    code: hackschnitzel
    publisher: &carmen C.A.R.M.E.N. e. V.
    url: https://www.carmen-ev.de/
  - {name: Pelletpreis (C.A.R.M.E.N.), wordings: [CARMEN Holzpellets], role: fuel, code: pellets-carmen, publisher: *carmen, url: "https://www.carmen-ev.de/", rare: true}
  - {name: Pelletpreis (DEPI), wordings: [DEPV, Deutsches Pelletinstitut Holzpellets], role: fuel, code: pellets-depi, publisher: Deutsches Pelletinstitut, url: "https://www.depi.de/"}
  - {name: Tabellenentgelt nach TV-V, wordings: [TV-V, Tarifvertrag Versorgungsbetriebe, Entgeltgruppe, Ecklohn], role: cost, code: tv-v, publisher: VKA, url: "https://www.vka.de/"}
  - {name: Gaspreisindex EGIX, wordings: [EGIX, European Gas Index], role: fuel, code: egix, publisher: EEX, url: &eex "https://www.eex.com/"}
  - {name: "Erdgas THE, Terminpreis für das Lieferjahr", wordings: [THE Future, Trading Hub Europe, EEX Erdgas Jahresfuture, Settlementpreis Erdgas], role: fuel, code: "the-cal-{year}", frequency: day, publisher: EEX, url: *eex, rare: true}
  - {name: Emissionsrechte EUA, wordings: [EUA, CO2 Zertifikate, Emissionsberechtigungen, europäischer Emissionshandel], role: cost, code: eua, publisher: EEX, url: *eex}
  - {name: CO₂-Preisindex ECarbix, wordings: [ECarbix, European Carbon Index], role: cost, code: ecarbix, publisher: EEX, url: *eex}
