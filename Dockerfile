FROM python:3.11-slim AS build
RUN python -m venv /opt/curvecast
COPY requirements/runtime.txt /src/requirements/
RUN /opt/curvecast/bin/pip install --no-cache-dir -r /src/requirements/runtime.txt
COPY pyproject.toml README.md LICENSE /src/
COPY core /src/core
COPY app /src/app
RUN /opt/curvecast/bin/pip install --no-cache-dir --no-deps /src \
    && /opt/curvecast/bin/python -c "from curvecast.warm_up import warm_up; warm_up()"

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home curvecast && install -d -o curvecast /data
COPY --from=build /opt/curvecast /opt/curvecast
ENV PATH=/opt/curvecast/bin:$PATH CURVECAST_DATA_DIR=/data
USER curvecast
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health/ready')"]
CMD ["curvecast", "serve", "--host", "0.0.0.0"]
