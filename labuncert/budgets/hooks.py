from django.utils.translation import gettext_lazy as _

from labuncert.audit.wording import add_code_names, add_value_words
from labuncert.budgets.calculated import following
from labuncert.catalog.changes import inputs_changed
from labuncert.core.navigation import Entry, Panel, add_entries, add_panel, deferred
from labuncert.estimates.declaring import declared
from labuncert.estimates.extensions import add_extension
from labuncert.verification.doubts import add_input_finder

inputs_changed.connect(following.pass_on_change)
declared.connect(following.pass_on_declarations)
add_code_names("budgets.Calculation.ready", "labuncert.budgets.calculated.recorded.ready_titles")
add_value_words("budgets.Calculation.terms", "labuncert.budgets.calculated.recorded.inputs")
add_value_words("budgets.Calculation.correlations", "labuncert.budgets.calculated.recorded.correlations")
add_extension("labuncert.budgets.calculated.extension.Calculated")
add_input_finder("labuncert.budgets.calculated.inputs.input_declarations")
add_panel(
    "test", Panel(5, "budgets/calculated/panel.html", deferred("labuncert.budgets.calculated.panels.of_test"))
)
add_panel(
    "proposal",
    Panel(
        5, "budgets/calculated/input_doubts.html", deferred("labuncert.budgets.calculated.panels.of_proposal")
    ),
)
add_entries(
    Entry("studies", 50, _("Budgets"), "budgets:budgets"),
    Entry("studies", 60, _("Calculated tests"), "budgets:calculated"),
    Entry("studies", 70, _("Calibration lines"), "budgets:lines"),
)
