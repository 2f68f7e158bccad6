from django.utils.translation import gettext_lazy as _
from drf_spectacular.views import SpectacularAPIView

from core.access import Open
from core.web.pages import Page


class SchemaView(SpectacularAPIView):
    access = Open.TO_ALL


class DocsPage(Page):
    access = Open.TO_ALL
    template_name = "api_docs.html"
    title = _("API reference")
