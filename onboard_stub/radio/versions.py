"""Compatible versions, and the operated system version (SRS 3.17.2)."""

from etcs_stack.language.version import V2_0, SystemVersion
from onboard_stub.radio.context import Context


class Versions:
    def __init__(self, context: Context) -> None:
        self._outbox = context.outbox
        self._highest = {version.major: version for version in sorted(context.equipment.versions)}
        self.operated = max(context.equipment.versions)  # 3.17.2.9.1
        self._ruled_by_rbc = False

    def supports(self, version: SystemVersion) -> bool:
        return version.major in self._highest

    def language(self, peer: SystemVersion | None) -> SystemVersion:
        """The version in which to talk to a peer. Without a common one only invariants are sent."""
        if peer is None or not self.supports(peer):
            return V2_0
        return min(peer, self._highest[peer.major])

    def is_ahead(self, peer: SystemVersion | None) -> bool:
        """Whether the peer may send what is unknown here, without being wrong (3.17.3.11)."""
        highest = max(self._highest.values())
        return peer is not None and peer.major == highest.major and peer > highest

    def follow_rbc(self, version: SystemVersion | None) -> None:
        """`version` is that of the RBC which takes precedence now, if one does."""
        self._ruled_by_rbc = version is not None
        if version is not None:
            self._operate(version, "it is the version of the RBC", "3.17.2.8")

    def transmitted(self, version: SystemVersion, *, other_country: bool = False) -> None:
        if self._ruled_by_rbc or not self.supports(version):  # 3.17.2.8, 3.17.2.7
            return
        if other_country:
            self._operate(version, "the country or region has changed", "3.17.2.6")
        elif version.major > self.operated.major:
            self._operate(version, "the trackside transmits it", "3.17.2.3")

    def ordered(self, version: SystemVersion) -> None:
        if self._ruled_by_rbc:
            cause, clause = "the version of the RBC takes precedence", "3.17.2.8"
        elif not self.supports(version):
            cause, clause = "it is not supported", "3.17.2.7"
        else:
            self._operate(version, "a balise group orders it", "3.17.2.5")
            return
        text = f"order to operate version {version} ignored: {cause}"
        self._outbox.decide("ignored", text, clause, packet=2)

    def _operate(self, version: SystemVersion, cause: str, clause: str) -> None:
        version = self.language(version)
        if version != self.operated:
            self.operated = version
            text = f"system version {version} is operated: {cause}"
            self._outbox.decide("version", text, clause, version=str(version))
