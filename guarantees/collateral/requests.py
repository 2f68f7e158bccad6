from core.moved import forward

forward(
    __name__,
    {
        "guarantees.requests.services": (
            "Kind Status What DEPOSIT RELEASE MAX_QUANTITY due_time holding_for"
            " notify_deposit request_release check_release decide_release cancel_request"
        )
    },
)
