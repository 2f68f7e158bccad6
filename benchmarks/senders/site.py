"""The portal, with one more route: a bare view that inserts one row."""

from portal.wsgi import application  # first, since it sets Django up

# isort: split
from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.database import query
from portal.urls import urlpatterns

__all__ = ["application"]


class Bare(APIView):
    authentication_classes = ()
    permission_classes = ()

    def post(self, request: Request) -> Response:
        query("INSERT INTO bare (trade, quantity) VALUES (%(trade)s, %(quantity)s)", dict(request.data))
        return Response({"status": "accepted"}, 201)


urlpatterns.insert(0, path("api/v1/bare/", Bare.as_view()))
