from core.moved import forward

forward(__name__, {"clearing.acceptance.waiting": "take_in review_waiting review", "clearing.released": "AGENTS"})
