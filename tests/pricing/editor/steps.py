"""What a clerk does in the browser to enter a tariff."""

FACTOR = "(0,5 * I/I0 + 0,5 * F/F0)"


def fill(scope, entries):
    for label, text in entries.items():
        field = scope.get_by_label(label, exact=True).first
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=text)
        else:
            field.fill(text)


def press(scope, name):
    """By keyboard, for a button that loads a page."""
    button = scope.get_by_role("button", name=name, exact=True)
    with button.page.expect_navigation():
        button.press("Enter")


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).first.click()


def symbol_row(page, key):
    return page.locator("#symbols .symbol").filter(has=page.locator(f"summary b:text-is('{key}')"))


def enter_gettorf(page):
    """From any page, logged in as an editor. Ends on the page of the saved tariff."""
    page.goto("/tarife/")
    follow(page, "Neuer Tarif")
    follow(page, "Leer beginnen")
    fill(
        page,
        {
            "Name des Tarifs": "Wärme aus der Biogasanlage Gettorf",
            "Kürzel": "gettorf",
            "Anpassungstage": "1. Januar",
            "Gültig ab": "01.01.2023",
            "Erste Anpassung": "01.01.2024",
        },
    )
    if not page.get_by_label("Versorger", exact=True).input_value():
        fill(page, {"Versorger": "BioEnergie Gettorf GmbH & Co. KG"})
    price = page.locator(".component").last

    def enter_price(name, formula, unit, more, own=None):
        fill(price, {"Bezeichnung": name, "Formel": formula, "Einheit": unit} | more)
        if own:
            price.get_by_text("Eigene Rundung, Anpassungstage").press("Enter")
            fill(price, own)

    three_places = {"Rundung: Preis": "3 Stellen"}
    enter_price("Leistungspreis", f"LP = LP0 * {FACTOR}", "€/kW und Jahr", {"Basispreis": "83,88"})
    _enter_index(page, "I", "Erzeugerpreise für Investitionsgüter", "61241-0004/GP-X002")
    fill(symbol_row(page, "I"), _base("117,2", "2015", "Kostenelement"))
    _enter_index(page, "F", "Verbraucherpreise für Fernwärme", "CC13-0455002200")
    fill(symbol_row(page, "F"), _base("138,6", "2020", "Marktelement"))

    press(page, "Preis hinzufügen")
    enter_price(
        "Arbeitspreis", f"AP = AP0 * {FACTOR}", "€/MWh", {"Basispreis": "55,08"}, three_places
    )

    press(page, "Preis hinzufügen")
    enter_price("Messpreis", f"MP = MP0 * {FACTOR}", "€/Jahr", {"Basispreis": "118,60"})
    press(price, "Preis staffeln")
    scale = {
        "Gestaffelt nach": "Zählergröße in m³/h",
        "Art der Staffel": "Stufen: ein Preis für alles",
    }
    fill(price, scale)
    fill(price.locator(".tier").first, {"Bis einschließlich": "1,5"})
    fill(price.locator(".tier").last, {"Bis einschließlich": "3,5", "Basispreis": "186,37"})

    press(page, "Preis hinzufügen")
    own = three_places | {"Anpassungstage": "bei jeder Änderung"}
    enter_price("CO₂-Preis", "PCO2", "ct/kWh", {"Zeichen": "CO2"}, own)
    row = symbol_row(page, "PCO2")
    fill(
        row,
        {
            "Bezeichnung": "Bekannt gegebener CO₂-Preis",
            "Woher kommt der Wert?": "Werte mit Datum",
            "Werte mit Datum": "01.01.2023: 0",
        },
    )
    row.get_by_text("Quelle und mehr").press("Enter")
    fill(row, {"Einheit": "ct/kWh", "Quelle": "Bekanntgabe des Versorgers"})
    row.get_by_label("Jedes Jahr an einen neuen Wert erinnern").check()
    press(page, "Speichern")
    page.wait_for_url("**/tarife/tarif/gettorf/")


def _enter_index(page, key, name, series):
    window = {"Vom … Monat davor": "15", "Bis zum … Monat davor": "4"}
    fill(symbol_row(page, key), {"Bezeichnung": name, "Reihe": series} | window)


def _base(value, year, role):
    return {
        "Basiswert": value,
        "Monate des Basiswerts": "10/2022",
        "Basisjahr": year,
        "Rolle in der Klausel": role,
    }
