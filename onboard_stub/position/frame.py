"""Where the train is on the axis: LRBG, confidence interval and relocation (3.6.1, 3.6.4)."""

from weakref import WeakSet

from onboard_stub.position.model import Group, Odometer, Validity


class Frame:
    """The attributes are for reading. All are up to date after every call."""

    def __init__(self, antenna_to_a: float, antenna_to_b: float, fixed_error: float) -> None:
        self._antenna_to = {1: antenna_to_a, -1: antenna_to_b}
        self._fixed_error = fixed_error
        self._groups: WeakSet[Group] = WeakSet()  # those that anyone still refers to
        self._distance = 0.0
        # The odometry's bounds, as for a train that has always run towards cab A.
        self._over = self._under = 0.0
        self._bounds = (0.0, 0.0)  # as it last gave them
        # The origin of the measurement: the LRBG, or failing that an arbitrary place.
        self._origin = 0.0
        self._start = Odometer()
        self._doubt = 0.0
        self._train_length = 0.0
        self.lrbg: Group | None = None
        self.validity = Validity.UNKNOWN
        self.orientation = 1  # 1 with cab A in front, -1 with cab B
        self.antenna_offset = antenna_to_a  # from the front end
        self.front = self.min_front = self.max_front = self.min_rear = 0.0
        self.speed = 0.0  # negative against the orientation
        self.running = 1  # the direction of the latest movement
        self.revision = 0  # rises when the LRBG, the orientation or an unlinked group changes
        self._place()

    @property
    def min_antenna(self) -> float:
        return self.min_front - self.antenna_offset

    @property
    def max_antenna(self) -> float:
        return self.max_front - self.antenna_offset

    @property
    def train_length(self) -> float:
        return self._train_length

    def _count(self, distance: float, over_reading: float, under_reading: float) -> None:
        """Over-reading leaves the train short of its estimate in the direction that it runs."""
        over, under = over_reading - self._bounds[0], under_reading - self._bounds[1]
        if distance < self._distance:
            over, under = under, over
        self._distance, self._bounds = distance, (over_reading, under_reading)
        self._over += over
        self._under += under

    def _place(self) -> None:
        distance, over, under = self._start
        front = self._origin + (self._distance - distance) * self.orientation + self.antenna_offset
        in_rear, ahead = self._over - over, self._under - under
        if self.orientation < 0:
            in_rear, ahead = ahead, in_rear
        self.front = front
        self.min_front = front - self._doubt - in_rear
        self.max_front = front + self._doubt + ahead
        self.min_rear = self.min_front - self._train_length

    def _counters(self) -> Odometer:
        return Odometer(self._distance, self._over, self._under)

    def _estimate(self, moment: Odometer) -> float:
        """Where the antenna was."""
        return self._origin + (moment.distance - self._start.distance) * self.orientation

    def _interval(self, moment: Odometer) -> tuple[float, float]:
        """The min and max safe antenna positions at a moment since the LRBG."""
        antenna = self._estimate(moment)
        in_rear = moment.over_reading - self._start.over_reading
        ahead = moment.under_reading - self._start.under_reading
        if self.orientation < 0:
            in_rear, ahead = ahead, in_rear
        return antenna - self._doubt - in_rear, antenna + self._doubt + ahead

    def _measure_from(self, location: float, moment: Odometer, doubt: float) -> None:
        self._origin, self._start, self._doubt = location, moment, doubt
        self.revision += 1
        self._place()

    def _make_lrbg(self, group: Group, moment: Odometer, by_linking: bool) -> None:
        correction = group.location - self._estimate(moment)
        for other in self._groups:
            if other is group:
                continue
            if other.margins is not None:
                # What an unlinked group gave keeps its estimated distance, this once (3.6.4.7.1).
                other.location += correction
                other.margins = None
            elif other.linked and other.odometer is not None:
                other.chained &= by_linking
                if not other.chained:  # 3.6.4.3 b)
                    travelled = (moment.distance - other.odometer.distance) * self.orientation
                    other.location = group.location - travelled
        group.chained = True
        self._groups.add(group)
        self.lrbg = group
        self._measure_from(group.location, moment, group.accuracy + self._fixed_error)

    def _note_unlinked(self, group: Group, moment: Odometer) -> None:
        """Both intervals grow alike from here on, so their difference is a constant."""
        low, high = self._interval(moment)
        doubt = group.accuracy + self._fixed_error
        group.margins = (group.location + doubt - high, low - (group.location - doubt))
        for other in self._groups:
            if other.margins is not None:
                other.margins = group.margins  # 3.6.4.7.2
        self._groups.add(group)
        self.revision += 1

    def _drop_lrbg(self) -> None:
        self.lrbg = None
        self.validity = Validity.UNKNOWN
        self._measure_from(self.front - self.antenna_offset, self._counters(), 0.0)

    def _turn(self) -> None:
        self.orientation = -self.orientation
        self.antenna_offset = self._antenna_to[self.orientation]
        self.speed = -self.speed
        self.running = -self.running
        for group in self._groups:
            group.location = -group.location
            group.nominal = -group.nominal
            group.crossed = -group.crossed
            group.heading = -group.heading
        self._measure_from(-self._origin, self._start, self._doubt)
