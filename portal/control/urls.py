from django.urls import path

from portal.control import api, views

urlpatterns = [
    path("readiness/", views.ReadinessPage.as_view(), name="readiness"),
    path("closes/", views.CloseRunList.as_view(), name="closes"),
    path("closes/again/", views.RunAgainPage.as_view(), name="close-again"),
    path("closes/adjust/", views.AdjustClosePage.as_view(), name="close-adjust"),
    path("closes/adjustment/", views.AdjustmentPage.as_view(), name="post-adjustment"),
]

API = {"closes": api.CloseApi, "close-reruns": api.RerunApi}
API_PATHS = [path("readiness/", api.ReadinessApi.as_view(), name="readiness")]
