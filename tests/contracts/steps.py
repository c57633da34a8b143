"""What a clerk does in the browser. The steps wait for pages, so something must run the jobs."""


def follow(page, control):
    """Clicks, and returns once the next page has loaded: the last may have the same controls."""
    with page.expect_navigation():
        control.click()


def check_contracts(page, path, look=lambda name: None):
    menu = page.get_by_role("navigation", name="Hauptmenü")
    follow(page, menu.get_by_role("link", name="Verträge"))
    follow(page, page.get_by_role("link", name="Importieren"))
    page.get_by_label("Datei", exact=True).set_input_files(path)
    look("import-upload")
    page.get_by_role("button", name="Weiter zu den Spalten").click()
    page.get_by_role("button", name="Weiter zur Vorschau").wait_for()
    look("import-columns")
    page.get_by_role("button", name="Weiter zur Vorschau").click()
    page.get_by_role("heading", name="Vorschau").wait_for()


def import_contracts(page, path, look=lambda name: None):
    """From any page to the list of contracts. `look` is called with each page's name."""
    check_contracts(page, path, look)
    look("import-preview")
    page.get_by_role("button", name="Jetzt importieren").click()
    page.get_by_role("heading", name="Der Import ist abgeschlossen").wait_for()
    look("import-done")
    page.get_by_role("link", name="Zu den Verträgen").click()
    page.get_by_role("heading", name="Verträge", exact=True).wait_for()
