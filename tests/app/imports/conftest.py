import pytest

from tests.app.imports.samples import C


@pytest.fixture
def send(client):
    """Import a file into the collection C, and return the report or the problem."""

    def send(data, status=200, **options):
        response = client.post(f"{C}/imports", params=options, content=data)
        assert response.status_code == status, response.text
        return response.json()

    return send
