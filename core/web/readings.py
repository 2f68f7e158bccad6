"""What was understood of a file, on a page that moves on and in the API. A preview includes `parts/reading.html`."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from rest_framework import serializers

from core.tables.readings import Reading


def announce(request: HttpRequest, reading: Reading) -> None:
    messages.info(request, " ".join(reading.understood()))
    if warnings := reading.warnings():
        messages.warning(request, " ".join(warnings))


class ReadingSerializer(serializers.Serializer):
    """What was understood of a file, and what was passed over."""

    understood = serializers.ListField(child=serializers.CharField(), read_only=True)
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)
    ignored_columns = serializers.ListField(child=serializers.CharField(), read_only=True)
    skipped_rows = serializers.DictField(
        child=serializers.CharField(), read_only=True, help_text="By reason, as in `2-4, 9`."
    )


class StoredReadingSerializer(ReadingSerializer):
    """What was understood of a file, and what was passed over, when it was loaded."""

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(Reading(**instance))
