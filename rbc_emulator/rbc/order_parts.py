"""The base of all orders, and the values that several of them take."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Final, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from etcs_stack.modes import Level
from etcs_stack.quantities import KMH
from etcs_stack.schema import Distance, Duration, Model, Speed, lower_case, upper_case

MAX_ITEMS: Final = 31  # N_ITER (7.5.1.80)


def _within(low: float, high: float, text: str) -> Any:
    def check(value: float) -> float:
        if not low <= value <= high + 1e-9:
            raise ValueError(f"should be {text}")
        return value

    return AfterValidator(check)


def listed(value: object) -> object:
    """One value may stand for a list of one."""
    return value if isinstance(value, list | tuple) or value is None else [value]


Length = Annotated[Distance, _within(0, 327_660, "from 0 m to 327.66 km")]
Period = Annotated[Duration, _within(0, 254, "from 0 s to 254 s")]
Timeout = Annotated[Duration, _within(0, 1022, "from 0 s to 1022 s")]
Delay = Annotated[Duration, _within(0, 86_400, "from 0 s to 24 h")]
Limit = Annotated[Speed, _within(0, 600 * KMH, "from 0 km/h to 600 km/h")]
Country = Annotated[int, Field(ge=0, le=1023)]
Identity = Annotated[int, Field(ge=0, le=16383)]
Groups = Annotated[tuple[Identity, ...], BeforeValidator(listed), Field(max_length=MAX_ITEMS)]
ReleaseSpeed = Annotated[Literal["onboard", "national"], BeforeValidator(lower_case)] | Limit


class Order(Model):
    """Something that the trackside is told to do. Each one ends with exactly one outcome."""

    name: ClassVar[str]
    needs_train: ClassVar[bool] = True
    # The first is the wished one. Any order may also end as "refused".
    outcomes: ClassVar[tuple[str, ...]] = ("acknowledged", "no_answer")

    def written(self) -> dict[str, Any]:
        """The form that `parse_order` reads, in JSON values."""
        return {self.name: self.model_dump(mode="json", by_alias=True, exclude_unset=True)}


class Stretch(Model):
    start: Distance = Field(alias="from", description="One end, as a position along the line.")
    end: Distance = Field(alias="to", description="The other end.")


class ReportLocation(Model):
    """A place at which the train reports. A bare position means the front end."""

    at: Distance = Field(description="Position along the line.")
    end: Annotated[Literal["front", "rear"], BeforeValidator(lower_case)] = Field(
        "front", description="The max safe front end or the min safe rear end."
    )

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, data: Any) -> Any:
        return data if isinstance(data, Mapping | cls) else {"at": data}


class Section(Model):
    """A section of an MA (3.8.3.2)."""

    to: Distance = Field(description="Position at which the section ends.")
    timeout: Timeout | None = Field(None, description="The section timer.")
    stop_at: Distance | None = Field(
        None, description="Position that stops the timer; by default the section's start."
    )


class EndTimer(Model):
    """The End Section timer (3.8.3.3 a)."""

    timeout: Timeout = Field(description="How long the End Section stays valid.")
    start_at: Distance = Field(description="Position that starts the timer.")


class Overlap(Model):
    """An overlap (3.8.3.3 c)."""

    length: Length = Field(description="Distance from the EOA to the end of the overlap.")
    timeout: Timeout | None = Field(None, description="The overlap timer; by default none.")
    start_at: Distance | None = Field(
        None, description="Position that starts the timer; by default the EOA."
    )
    release_speed: ReleaseSpeed = Field("onboard", description="A speed, onboard or national.")


class ModeArea(Stretch):
    """An element of a mode profile (3.12.4)."""

    mode: Annotated[Literal["OS", "LS", "SH"], BeforeValidator(upper_case)] = Field(
        description="The mode asked for."
    )
    speed: Limit | None = Field(None, description="By default the national value.")
    ack_distance: Length = Field(300, description="Length of the acknowledgement area in rear.")
    start_is_svl: bool = Field(False, description="Supervise the start as EOA and SvL (Q_MAMODE).")


def _level(value: object) -> object:
    word = str(value).strip().upper()
    return f"L{word}" if word.isdigit() else word


Levels = Annotated[
    tuple[Annotated[Level, BeforeValidator(_level)], ...],
    BeforeValidator(listed),
    Field(min_length=1, max_length=MAX_ITEMS + 1),
]


class MessageForm(Model):
    """A message as `encode` takes it, or `hex` with its bytes."""

    model_config = ConfigDict(extra="allow")

    hex: str | None = Field(None, description="The bytes, sent unchanged, in place of a message.")

    @property
    def form(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.hex is None) == (not self.form):
            raise ValueError("give either 'message' with its variables and packets, or 'hex'")
        if self.hex is not None:
            try:
                size = len(bytes.fromhex(self.hex))
            except ValueError:
                raise ValueError("hex should be pairs of the digits 0-9 and a-f") from None
            if not 1 <= size <= 1023:
                raise ValueError(f"hex has {size} bytes; a message has 1 to 1023")
        return self


class Setting(Model):
    """`on`, `off`, or an answer that is delayed, replaced or both."""

    on: bool = Field(True, description="False to give no answer at all.")
    delay: Delay = Field(0, description="How long to wait before answering.")
    send: MessageForm | None = Field(None, description="What to send in place of the answer.")

    @model_validator(mode="before")
    @classmethod
    def _word(cls, data: Any) -> Any:
        return data if isinstance(data, Mapping | cls) else {"on": data}
