from core.moved import forward

forward(
    __name__,
    {"guarantees.contract_pages": ("ContractTable ContractList GroupSerializer GroupApi OffsetSerializer OffsetApi")},
)
