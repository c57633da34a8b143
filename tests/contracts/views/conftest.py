from tests.contracts.importing.conftest import clerk, contract, tariff, today  # noqa: F401
