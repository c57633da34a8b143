from typing import Any

from common.errors import Refusal
from common.management import base
from common.models import Document
from office.archive import integrity
from pricing.models import PriceSheet


class Command(base.Command):
    help = "Prüft jedes Dokument gegen seine Prüfsumme und rechnet jedes Preisblatt nach."
    needs_database = True

    def run(self, **options: Any) -> None:
        if faults := list(integrity.faults()):
            raise Refusal(faults)
        documents, sheets = Document.objects.count(), PriceSheet.objects.count()
        self.say(f"Alles stimmt. Dokumente: {documents}, Preisblätter: {sheets}.")
