import { Pool } from 'undici';

const pool = new Pool(process.env.BLOG_URL);

export const get = async (path) => (await pool.request({ method: 'GET', path })).body.json();
