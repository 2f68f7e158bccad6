from core.moved import forward

forward(
    __name__,
    {
        "guarantees.requests.execution": (
            "Kind Status What SUBJECT NOTICES note_step void void_waiting_releases"
            " execute_due_requests release_automatically release_idle_shares LISTENERS"
        )
    },
)
