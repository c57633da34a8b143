from contracts.models.changes import Change
from contracts.models.contracts import Capacity, Contract, Customer
from contracts.models.imports import ContractImport

__all__ = ["Capacity", "Change", "Contract", "ContractImport", "Customer"]
