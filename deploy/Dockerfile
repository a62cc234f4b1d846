# Build from the repository's root: docker build -f deploy/Dockerfile .

FROM python:3.13.9-slim-trixie AS base

FROM base AS build
WORKDIR /src
COPY requirements/build.txt requirements/runtime.txt ./
RUN python -m pip install --no-cache-dir --require-hashes -r build.txt \
    && python -m venv --without-pip /opt/herdpulse \
    && uv pip install --python /opt/herdpulse --no-cache --compile-bytecode \
        --require-hashes -r runtime.txt
COPY pyproject.toml README.md LICENSE ./
COPY migrations migrations
COPY service service
RUN python -m hatchling build --target wheel \
    && uv pip install --python /opt/herdpulse --no-cache --compile-bytecode --no-deps dist/*.whl

FROM base
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/herdpulse herdpulse
COPY --from=build /opt/herdpulse /opt/herdpulse
# Matplotlib keeps a list of fonts, and only /tmp may be writable.
ENV PATH=/opt/herdpulse/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    MPLCONFIGDIR=/tmp/matplotlib \
    HERDPULSE_LOG_FORMAT=json \
    HERDPULSE_DATA_DIR=/var/lib/herdpulse
USER 10001:10001
WORKDIR /var/lib/herdpulse
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["herdpulse", "serve", "--host", "0.0.0.0"]
