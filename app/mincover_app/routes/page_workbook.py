"""A route for the page alone. It is under /v1 so that it needs a key, and is not in the schema."""

from fastapi import APIRouter, Request, Response

from mincover_app.children.page_workbook import page_workbook
from mincover_app.responses import download
from mincover_app.routes.results import XLSX
from mincover_app.service import TheRequester, TheService
from mincover_app.uploads import receive_body

router = APIRouter(prefix="/v1", include_in_schema=False)


@router.post("/workbook")
async def pack_workbook(request: Request, service: TheService, requester: TheRequester) -> Response:
    async with receive_body(request, service.settings, None) as body:
        file = await service.children.call(requester, body.is_heavy, page_workbook, body.file)
    return download(file, XLSX, "plan.xlsx")
