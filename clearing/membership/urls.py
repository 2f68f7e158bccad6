from django.urls import path

from clearing.membership import api, views

urlpatterns = [
    path("members/", views.MemberList.as_view(), name="members"),
    path("members/records/<int:pk>/pdf/", views.CertificatePdf.as_view(), name="membership-pdf"),
    path("members/<str:member>/", views.MemberPage.as_view(), name="member"),
    path("members/<str:member>/admission/", views.EnterSegmentPage.as_view(), name="enter-segment"),
    path("members/<str:member>/removal/", views.LeaveSegmentPage.as_view(), name="leave-segment"),
]

API = {"memberships": api.MembershipApi, "membership-records": api.MembershipRecordApi}
