mod fallback;
mod poses;
mod random_clips;
