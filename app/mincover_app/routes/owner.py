from fastapi import APIRouter, Request

from mincover_app.schemas.service import KeyOwner
from mincover_app.service import TheService

router = APIRouter(prefix="/v1/owner", tags=["operations"])


@router.get("")
async def get_owner(request: Request, service: TheService) -> KeyOwner:
    """Whose jobs and instances this key reaches."""
    return KeyOwner(name=service.owners.public_names[request.scope["mincover.owner"]])
