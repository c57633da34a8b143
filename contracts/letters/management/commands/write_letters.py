from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db.models import Q

from common import clock
from common.background import jobs
from common.errors import Refusal
from common.management import base
from common.models import Job
from contracts.letters import writing
from contracts.models import Contract
from contracts.post import dispatch
from contracts.post.models import Letter, Mailing
from pricing.adjustments.succession import approved_on
from pricing.management.base import stored_tariff

MOST_LISTED = 50


class Command(base.Command):
    help = "Schreibt die fehlenden Briefe zu einem Preisblatt und legt alle Druckdateien ab."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("key", metavar="KEY", help="Kürzel des Tarifs")
        parser.add_argument("date", metavar="DATE", help="erster Tag des Preisblatts")
        parser.add_argument("--out", required=True, metavar="DIR", help="Ordner für die Dateien")
        parser.add_argument(
            "--anyway", action="store_true", help="auch wenn sonst die Abrechnung informiert"
        )

    def run(self, **options: Any) -> None:
        day = base.date_option("DATE", options["date"])
        tariff, today = stored_tariff(options["key"]), clock.today()
        sheets = approved_on(tariff, day)
        problems = [
            f"{one}: Keine Briefe, das Preisblatt ist noch nicht freigegeben."
            for one in writing.left_without_sheet(tariff, day, today)
            if one.version.terms.notice == "letter" or options["anyway"]
        ]
        for sheet in sheets:
            if sheet.adjustment.version.terms.notice == "bill" and not options["anyway"]:
                self.say(f"{sheet}: Keine Briefe, die Kunden erfahren es mit der Jahresabrechnung.")
                continue
            job = jobs.run_here(writing.start_letters(sheet, self.actor, today))
            mailing = Mailing.objects.get(pk=job.params["mailing"])
            mailed = mailing.bundles.filter(channel=Contract.Channel.EMAIL)
            for bundle in [*dispatch.print_files(mailing), *mailed]:
                # What went by e-mail is kept apart, so that nobody posts it a second time.
                folder = "per-e-mail" if bundle.channel == Contract.Channel.EMAIL else ""
                path = Path(options["out"], folder, bundle.document.name)
                base.write_file(path, dispatch.print_file(bundle))
                self.say(str(path))
            doubtful = mailing.letters.filter(
                Q(state__in=Letter.NEEDS_A_CLERK) | Q(yearly_after=None)
            ).exclude(note="")
            for letter in doubtful.select_related("contract")[:MOST_LISTED]:
                self.stderr.write(f"{letter.contract}: {letter.note}")
            if job.state == Job.State.DONE:
                self.say(f"{sheet}: {job.message}")
            else:
                problems.append(f"{sheet}: {job.message}")
        if problems:
            raise Refusal(problems)
