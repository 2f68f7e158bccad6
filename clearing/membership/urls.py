from django.urls import path

from clearing.membership import api, views

urlpatterns = [
    path("members/", views.MemberList.as_view(), name="members"),
    path("members/records/<int:pk>/pdf/", views.CertificatePdf.as_view(), name="membership-pdf"),
    path("members/<str:member>/", views.MemberPage.as_view(), name="member"),
    path("members/<str:member>/admission/", views.EnterSegmentPage.as_view(), name="enter-segment"),
    path("members/<str:member>/removal/", views.LeaveSegmentPage.as_view(), name="leave-segment"),
    path("members/<str:member>/move/", views.MovePage.as_view(), name="move-member"),
    path("members/<str:member>/leaving/", views.LeavesPage.as_view(), name="member-leaves"),
    path("members/<str:member>/staying/", views.StaysPage.as_view(), name="member-stays"),
]

API = {"memberships": api.MembershipApi, "membership-records": api.MembershipRecordApi}
