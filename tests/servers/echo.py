"""A site whose one route answers with the body that it was sent."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import path

os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
settings.ROOT_URLCONF = __name__
settings.MIDDLEWARE = ["django.middleware.common.CommonMiddleware", "core.web.guards.RequestGuardMiddleware"]
application = get_wsgi_application()

from rest_framework.response import Response  # noqa: E402
from rest_framework.views import APIView  # noqa: E402

from portal.urls import handler400 as handler400  # noqa: E402


class Echo(APIView):
    authentication_classes = permission_classes = ()

    def patch(self, request):
        return Response(request.data)


urlpatterns = [path("api/echo/", Echo.as_view())]
