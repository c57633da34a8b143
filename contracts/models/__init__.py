from contracts.models.contracts import Capacity, Contract, Customer
from contracts.models.imports import ContractImport

__all__ = ["Capacity", "Contract", "ContractImport", "Customer"]
