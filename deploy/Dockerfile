FROM python:3.12-slim-bookworm
RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --create-home --home-dir /data preisblatt
COPY . /src
RUN pip install --no-cache-dir --constraint /src/requirements.txt /src && rm -rf /src
ENV PREISBLATT_DATA=/data
USER preisblatt
WORKDIR /data
