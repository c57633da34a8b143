from django.urls import path

from office.index_pages import series

urlpatterns = [
    path("indexreihen/", series.SeriesList.as_view(), name="series_list"),
    path("indexreihen/<int:pk>/", series.series, name="series"),
]
