"""The outside knows an order by its message's id, so a restored database must not give out an id a second time.

No backup knows which ids came after it. The wall clock does: the sequence is kept at the milliseconds since 2020.
"""

KEEP_AHEAD = """
    SELECT setval('core_message_id_seq', floor.id)
    FROM core_message_id_seq,
         (SELECT (extract(epoch FROM clock_timestamp() - '2020-01-01Z') * 1000)::bigint AS id) AS floor
    WHERE last_value < floor.id - 1000"""  # with a margin, it cannot move back past an id taken meanwhile
