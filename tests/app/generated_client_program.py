"""A job's whole life, through the package that openapi-python-client has generated."""

import io
import sys
import uuid
import zipfile

from generated import Client, models
from generated.api.exports import download_instance, download_model, export_job
from generated.api.instances import change_instance, upload_instance
from generated.api.jobs import cancel_jobs, delete_jobs, list_ended_jobs, list_jobs, submit_job
from generated.api.progress import stream_events
from generated.api.results import download_solution, get_certificate, get_solution
from generated.types import File

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
batch = uuid.uuid4().hex
sets = [models.SetEntry(["a", "b"], "North", 2), models.SetEntry(["b"], "South", 1)]
request = models.JobRequest.from_dict({"labels": {"batch": batch}})
request.instance, request.config = models.InstanceDocument(sets), models.Config(time_limit=60)
job = submit_job.sync(client=client, body=request, wait=60)
assert (job.status, job.cost) == ("optimal", 2), job

assert get_solution.sync(job.id, client=client, include=["details"]).details[0].set_ == "North"
assert get_certificate.sync(job.id, client=client).bound <= 2
assert "event: end" in stream_events.sync(job.id, client=client)
assert b"North" in download_solution.sync(job.id, client=client).payload.read()
assert b"ENDATA" in download_model.sync(job.id, client=client).payload.read()
assert "job.json" in zipfile.ZipFile(export_job.sync(job.id, client=client).payload).namelist()
assert get_solution.sync("gone", client=client).code == "not_found"

text = download_instance.sync(job.instance_id, client=client).payload.read()
instance = upload_instance.sync(client=client, body=File(io.BytesIO(text)))
changes = models.SetChanges(drop=["South"])
assert change_instance.sync(instance.id, client=client, body=changes).set_count == 1
form = models.JobForm(File(io.BytesIO(text), "towns.json"), config='{"max_sets": 1}')
assert submit_job.sync(client=client, body=form, wait=60).covered_value == 2

label = [f"batch={batch}"]
assert list_ended_jobs.sync(client=client, limit=1).items[0].finished_at
assert [each.id for each in list_jobs.sync(client=client, label=label).items] == [job.id]
assert cancel_jobs.sync(client=client, label=label).cancelled == 0
assert delete_jobs.sync(client=client, label=label).deleted == 1
