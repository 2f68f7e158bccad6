from django.contrib.admin.apps import AdminConfig


class OperatorAdminConfig(AdminConfig):
    default_site = "portal.control.site.OperatorSite"

    def ready(self) -> None:
        super().ready()
        from django.contrib import admin
        from django.contrib.auth.models import Group
        from django.utils.translation import gettext_lazy as _
        from django_otp.plugins.otp_totp.models import TOTPDevice

        admin.site.site_header = admin.site.site_title = _("crcc-portal operations")
        admin.site.site_url = None  # the header has a plainer way back
        admin.site.enable_nav_sidebar = False
        admin.site.index_title = _("Control room")
        admin.site.unregister([Group, TOTPDevice])  # rights come from profiles, and secrets stay unseen
