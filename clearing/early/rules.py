from core.moved import forward

forward(__name__, {"clearing.released": "repriced is_recall is_automatic"})
