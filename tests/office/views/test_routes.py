"""Every route, for every role. A new route fails here until its roles are written down."""

import re

import pytest
from django.urls import get_resolver

from common.roles import Role
from common.web.access import required_role
from tests.support import make_user

# The role needed to open a route, and to send a form to it.
EXPECTED = {
    (Role.ADMINISTER, Role.ADMINISTER): """
        customer_export customer_privacy quote_erase tariff_settings user user_new users
    """,
    (Role.APPROVE, Role.APPROVE): """
        approve cancel_bill contract_fee issue_bill_run issue_corrections price_change_enact
        keep_sheets send_mails start_letters start_messages waive_letters waive_unbilled
    """,
    (Role.EDIT, Role.EDIT): """
        base_prices correction_page discard_bill_run settle_recalled
        contract_interruption interruption_delete surcharge_decide surcharge_take_back
        tariff_interruption
        amend capacity_removal check_bills confirm_consumption connection_rates_delete
        connection_rates_edit connection_rates_new contract_capacity contract_delete contract_edit
        contract_import contract_import_columns contract_import_preview contract_import_template
        contract_new correct cost_confirm cost_entry cost_entry_new cost_import cost_index_new
        customer_delete customer_edit customer_move customer_new delivery_discard drop_correction
        genesis_request import_instalments index_import meter_delete meter_edit meter_exchange
        meter_new network_year network_year_new new_bill_run posted preview_bill_run
        price_change_appearance price_change_clause price_change_drop price_change_edit
        price_change_new price_change_review price_change_tariffs price_change_text_form
        quote_copy quote_new rate_add rate_end reading_delete reading_find reading_import
        reading_import_preview reading_mend reading_new rebase series_edit series_new series_value
        settle_letter tariff_create tariff_new version_correct version_delete version_edit
        version_new version_upload series_withdraw delivery_withdraw instalment_import_preview
    """,
    (Role.NONE, Role.NONE): """
        health login logout public_calculator public_prices public_sheet public_sheet_pdf
        public_signing_year setup
    """,
    (Role.READ, Role.ADMINISTER): """
        supplier supplier_new
    """,
    (Role.READ, Role.APPROVE): """
        last_numbers lost_documents
        contract_charge correction findings
    """,
    (Role.READ, Role.EDIT): """
        formula_notice
        contract_instalments cost_year delivery genesis job missing network prepare_letters
    """,
    (Role.READ, Role.READ): """
        formula_notice_pdf unbilled
        adjustment adjustments audit_log bill bill_pdf bill_run bill_runs bills bundle_pdf
        connection_rate_table connection_rates contract contracts corrections cost_confirmation
        cost_index customer customers deliveries delivery_file draft_pdf forecast home instalments
        jobs letter_pdf login_code mailing mailings meter networks own_costs password plan
        price_change price_change_message price_change_notice price_change_start price_changes
        price_export print_files publication publication_export quote quote_pdf quotes rates
        reading_round readings sample_letter scenario second_factor series series_list sheet
        sheet_pdf sheets supplier_image suppliers tariff tariffs verify version version_file
        series_suggest
    """,
}
ROLES = {name: roles for roles, names in EXPECTED.items() for name in names.split()}


def routes(patterns=None, prefix="/"):
    """Name and path, with a number that no record has for each parameter."""
    for one in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + re.sub(r"<[^>]+>", "2001", str(one.pattern))
        if hasattr(one, "url_patterns"):
            yield from routes(one.url_patterns, path)
        else:
            yield one.name or ("public_prices" if path.endswith("/index.html") else path), path


def test_the_list_above_names_every_route():
    assert {name for name, _ in routes()} == set(ROLES)


def test_a_view_that_declares_nothing_is_for_administrators():
    assert required_role(lambda request: None, "GET") == Role.ADMINISTER


@pytest.mark.parametrize("role", [None, *Role], ids=str)
def test_each_role_gets_just_as_far_as_it_may(client, db, role):
    if role is not None:
        client.force_login(make_user(role))
    for name, path in routes():
        if name == "logout":
            continue
        for send, needed in zip((client.get, client.post), ROLES[name], strict=True):
            answer = send(path)
            if needed and role is None:
                assert answer.url.startswith("/anmelden/"), name
            else:
                assert (answer.status_code == 403) == (needed > (role or 0)), name
                assert answer.status_code < 500 or name == "health", name
