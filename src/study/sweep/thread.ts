import { workerData } from 'piscina';
import { type Job, runJob, type RunRecord } from './job.js';

export default function runInThread(job: Job): RunRecord[] {
  return runJob(job, workerData);
}
