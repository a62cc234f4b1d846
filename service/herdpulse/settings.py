"""Settings, read from `HERDPULSE_*` environment variables."""

from pathlib import Path
from typing import Annotated, Literal, Self, TypeAlias, TypeVar

from platformdirs import user_data_path
from pydantic import (
    BeforeValidator,
    Field,
    FilePath,
    HttpUrl,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from herdpulse.errors import InputError

_PREFIX = "HERDPULSE_"


def _split_at_commas(value: object) -> object:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return value


_Item = TypeVar("_Item")
_Listed: TypeAlias = Annotated[tuple[_Item, ...], NoDecode, BeforeValidator(_split_at_commas)]
_Days: TypeAlias = Annotated[float, Field(ge=0, le=36_500)]


class Settings(BaseSettings):
    """See docs/settings.md. An empty variable counts as unset."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    database_url: SecretStr | None = None
    data_dir: Path = Field(default_factory=lambda: user_data_path("herdpulse"))

    kafka_bootstrap: str | None = None
    kafka_topic: str = "herdpulse.positions"
    kafka_group: str = "herdpulse"
    kafka_partitions: int = Field(default=6, ge=1)
    kafka_security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "PLAIN"
    kafka_sasl_username: str | None = None
    kafka_sasl_password: SecretStr | None = None
    kafka_ssl_cafile: FilePath | None = None
    kafka_ssl_certfile: FilePath | None = None
    kafka_ssl_keyfile: FilePath | None = None
    kafka_feeds: _Listed[str] = ()

    public_url: HttpUrl | None = None
    webhook_allow: _Listed[IPvAnyNetwork] = ()
    cors_origins: _Listed[str] = ()
    requests_per_second: float = Field(default=2000, ge=0)

    keep_bits_days: _Days = 7
    keep_rejects_days: _Days = 30
    keep_deliveries_days: _Days = 30
    keep_changes_days: _Days = 365

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "console"] = "auto"

    @model_validator(mode="after")
    def _sasl_has_credentials(self) -> Self:
        credentials = self.kafka_sasl_username and self.kafka_sasl_password
        if self.kafka_security_protocol.startswith("SASL") and not credentials:
            raise ValueError(
                f"SASL needs {_PREFIX}KAFKA_SASL_USERNAME and {_PREFIX}KAFKA_SASL_PASSWORD"
            )
        return self


def load_settings() -> Settings:
    """Read the environment. Raises `InputError` naming the first variable that is wrong."""
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        place = f"{_PREFIX}{str(first['loc'][0]).upper()}: " if first["loc"] else ""
        raise InputError(place + first["msg"].removeprefix("Value error, ")) from None
