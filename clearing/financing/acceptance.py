from core.moved import forward

forward(__name__, {"clearing.acceptance.waiting": "AGENTS take_in review_waiting review"})
