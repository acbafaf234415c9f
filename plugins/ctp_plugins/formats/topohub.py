"""The communication networks of the topohub package."""

from ctpcore import Reading, file_format, make_network


@file_format("topohub", recognises=lambda location: location.startswith("topohub:"))
def topohub_network(location: str) -> Reading:
    """A network named like topohub:sndlib/germany50, with lengths in km."""
    import topohub

    data = topohub.get(location.removeprefix("topohub:"), use_names=True)
    network = make_network((e["source"], e["target"], e["dist"]) for e in data["edges"])
    network.positions = {node["id"]: tuple(node["pos"]) for node in data["nodes"]}
    network.geographic = True
    return Reading(network, weight="dist")
