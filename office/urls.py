from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.generic import RedirectView

from common.access import Role, allow
from office.views import series

urlpatterns = [
    path("", allow(Role.READ)(RedirectView.as_view(pattern_name="tariffs")), name="home"),
    path("anmelden/", auth.LoginView.as_view(), name="login"),
    path("abmelden/", login_not_required(auth.LogoutView.as_view()), name="logout"),
    path("indexreihen/", series.SeriesList.as_view(), name="series_list"),
    path("indexreihen/<int:pk>/", series.series, name="series"),
]
