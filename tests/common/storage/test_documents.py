from common.storage import documents


def test_a_file_goes_with_its_last_row(db, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        documents.discard(documents.store(b"Inhalt", "alt.pdf"))
        again = documents.store(b"Inhalt", "neu.pdf")
    assert documents.read(again) == b"Inhalt"
    with django_capture_on_commit_callbacks(execute=True):
        documents.discard(again)
    assert not again.path.exists()
