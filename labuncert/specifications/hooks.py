from labuncert.audit.wording import add_value_words
from labuncert.core.navigation import Panel, add_links, add_panel, deferred

add_panel(
    "test",
    Panel(2, "specifications/limits_panel.html", deferred("labuncert.specifications.views.panels.limits")),
)
add_panel(
    "test",
    Panel(3, "specifications/sigma_panel.html", deferred("labuncert.specifications.views.panels.sigma")),
)
add_panel(
    "calibrators",
    Panel(
        10,
        "specifications/requests_panel.html",
        deferred("labuncert.specifications.views.certificate_requests.panel"),
    ),
)
add_value_words("specifications.LimitTable.rows", "labuncert.specifications.tables.rows_in_words")
add_links(target_proposals="specifications:proposals", new_limit_table="specifications:table-new")
