from core.moved import forward

forward(
    __name__, {"clearing.acceptance.api": "describe TradeBatchApi TradeFileApi", "clearing.blotter.api": "TradeApi"}
)
