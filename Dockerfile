# Untested: this image has not been built. The commands that it runs are tested outside containers.
FROM python:3.11-slim-bookworm

# Pango and a font, for PDFs.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libpangoft2-1.0-0 libharfbuzz-subset0 fonts-liberation \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home crcc

COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source

USER crcc
WORKDIR /home/crcc
ENV CRCC_BIND=0.0.0.0:8000 PYTHONUNBUFFERED=1
EXPOSE 8000
ENTRYPOINT ["crcc"]
CMD ["serve", "web"]
