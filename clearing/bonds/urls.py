from django.urls import path

from clearing.bonds import views

urlpatterns = [
    path("simultaneas/", views.OpenList.as_view(), name="simultaneas"),
    path("coupons/", views.CouponList.as_view(), name="coupons"),
    path("prior-guarantees/", views.PriorList.as_view(), name="prior-guarantees"),
    path("prior-guarantees/new/", views.PriorPage.as_view(), name="set-prior-guarantee"),
]
API = {"coupons": views.CouponApi, "prior-guarantees": views.PriorGuaranteeApi}
