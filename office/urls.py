from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path

from office.correcting.views import correction_page
from office.forecast import views as forecast
from office.views import accounts, audit_log, health, home, jobs, privacy, review, second_factor

urlpatterns = [
    path("", home.home, name="home"),
    path("anmelden/", auth.LoginView.as_view(), name="login"),
    path("abmelden/", login_not_required(auth.LogoutView.as_view()), name="logout"),
    path("einrichten/<str:token>/", accounts.setup, name="setup"),
    path("anmelden/code/", second_factor.login_code, name="login_code"),
    path("zweiter-faktor/", second_factor.settings, name="second_factor"),
    path("health", health.health, name="health"),
    path("passwort/", accounts.password, name="password"),
    path("benutzer/", accounts.UserList.as_view(), name="users"),
    path("benutzer/neu/", accounts.user, name="user_new"),
    path("benutzer/<int:pk>/", accounts.user, name="user"),
    path("kunden/<int:pk>/datenschutz/", privacy.customer_privacy, name="customer_privacy"),
    path("kunden/<int:pk>/auskunft/", privacy.customer_export, name="customer_export"),
    path("angebote/<int:pk>/loeschen/", privacy.quote_erase, name="quote_erase"),
    path("berichtigen/", correction_page, name="correction_page"),
    path("protokoll/", audit_log.AuditLog.as_view(), name="audit_log"),
    path("auftraege/", jobs.JobList.as_view(), name="jobs"),
    path("auftraege/<int:pk>/", jobs.job, name="job"),
    path("anpassungen/<int:pk>/", review.adjustment, name="adjustment"),
    path("tarife/tarif/<slug:key>/prognose/", forecast.forecast, name="forecast"),
    path("tarife/tarif/<slug:key>/szenario/", forecast.scenario, name="scenario"),
    path("tarife/tarif/<slug:key>/geplante-klausel/", forecast.plan, name="plan"),
    path("", include("office.index_pages.urls")),
    path("", include("office.publication.urls")),
    path("", include("office.views.restores")),
]
