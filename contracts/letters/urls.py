from django.urls import path

from contracts.letters import preparing, views

urlpatterns = [
    path("briefe/", views.MailingList.as_view(), name="mailings"),
    path("briefe/anpassung/<int:pk>/", preparing.prepare, name="prepare_letters"),
    path("briefe/anpassung/<int:pk>/probe/", preparing.sample, name="sample_letter"),
    path("briefe/preisblatt/<int:pk>/schreiben/", preparing.start, name="start_letters"),
    path("briefe/preisblatt/<int:pk>/verzichten/", preparing.waive, name="waive_letters"),
    path("briefe/versand/<int:pk>/angehalten/", views.recalled, name="settle_recalled"),
    path("briefe/aenderung/<int:pk>/", preparing.messages, name="start_messages"),
    path("briefe/versand/<int:pk>/", views.MailingPage.as_view(), name="mailing"),
    path("briefe/versand/<int:pk>/druckdateien/", views.print_files, name="print_files"),
    path("briefe/versand/<int:pk>/zur-post/", views.posted, name="posted"),
    path("briefe/versand/<int:pk>/senden/", views.send, name="send_mails"),
    path("briefe/druckdatei/<int:pk>/", views.bundle_pdf, name="bundle_pdf"),
    path("briefe/brief/<int:pk>/pdf/", views.letter_pdf, name="letter_pdf"),
    path("briefe/brief/<int:pk>/erledigen/", views.settle, name="settle_letter"),
]
