from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.generic import RedirectView

from common.access import Role, allow
from office.views import jobs

urlpatterns = [
    path("", allow(Role.READ)(RedirectView.as_view(pattern_name="tariffs")), name="home"),
    path("anmelden/", auth.LoginView.as_view(), name="login"),
    path("abmelden/", login_not_required(auth.LogoutView.as_view()), name="logout"),
    path("auftraege/", jobs.JobList.as_view(), name="jobs"),
    path("auftraege/<int:pk>/", jobs.job, name="job"),
    path("", include("office.index_pages.urls")),
]
