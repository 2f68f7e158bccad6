REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.users.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["core.web.api.StatedAccess"],
    "DEFAULT_THROTTLE_CLASSES": ["core.web.idempotency.ClaimKey"],
    "DEFAULT_PARSER_CLASSES": ["core.web.api.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "core.web.api.Cursor",
    "DEFAULT_SCHEMA_CLASS": "core.web.schema.Schema",
    "EXCEPTION_HANDLER": "core.web.errors.api_error",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "crcc-portal API",
    "DESCRIPTION": (
        "An independent implementation of the CRCC's Circular Única. Amounts are whole pesos, positive when the "
        "member receives; times are Bogotá's. Send `Authorization: Bearer <token>`."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "POSTPROCESSING_HOOKS": [],
}
