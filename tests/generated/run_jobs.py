"""A caller's program on the client that openapi-python-client makes. Prints each kind's job and result."""

import json
import sys

from generated import Client, models
from generated.api.instances import evaluate_plan, read_example
from generated.api.jobs import read_job, read_result, submit_job

url, *kinds = sys.argv[1:]
client, ran = Client(url, raise_on_unexpected_status=True, httpx_args={"trust_env": False}), {}
for kind in kinds:
    instance = read_example.sync(kind, client=client)
    request = models.JobRequest(instance=instance, options=models.Options(time_limit=0.3))
    job = read_job.sync(submit_job.sync(client=client, body=request).id, client=client, wait=60)
    result = read_result.sync(job.id, client=client)
    score = evaluate_plan.sync(job.instance_id, client=client, body=models.EvaluationRequest(plan=result.plan))
    ran[kind] = {"id": job.id, "result": result.to_dict(), "scored": score.objective}
refusal = submit_job.sync(client=client, body=models.JobRequest(instance_id="none"))
print(json.dumps({"ran": ran, "refused": refusal.faults[0].place}))
